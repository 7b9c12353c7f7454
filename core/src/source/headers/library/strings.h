/* The string functions from BSD. */
#pragma once
int strcasecmp(const char *a, const char *b) __attribute__((__pure__));
int strncasecmp(const char *a, const char *b, size_t n) __attribute__((__pure__));
int bcmp(const void *a, const void *b, size_t n) __attribute__((__pure__));
void bcopy(const void *from, void *to, size_t n);
void bzero(void *to, size_t n);
int ffs(int value) __attribute__((__pure__));
