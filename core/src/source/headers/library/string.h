/* Strings and blocks of memory. */
#pragma once
#include <stddef.h>
#include <strings.h>
void *memcpy(void *to, const void *from, size_t n);
void *mempcpy(void *to, const void *from, size_t n);
void *memccpy(void *to, const void *from, int c, size_t n);
void *memmove(void *to, const void *from, size_t n);
void *memset(void *to, int c, size_t n);
int memcmp(const void *a, const void *b, size_t n) __attribute__((__pure__));
void *memchr(const void *s, int c, size_t n) __attribute__((__pure__));
void *memrchr(const void *s, int c, size_t n) __attribute__((__pure__));
void *memmem(const void *s, size_t n, const void *part, size_t part_length) __attribute__((__pure__));
size_t strlen(const char *s) __attribute__((__pure__));
size_t strnlen(const char *s, size_t n) __attribute__((__pure__));
char *strcpy(char *to, const char *from);
char *stpcpy(char *to, const char *from);
char *strncpy(char *to, const char *from, size_t n);
char *stpncpy(char *to, const char *from, size_t n);
size_t strlcpy(char *to, const char *from, size_t n);
char *strcat(char *to, const char *from);
char *strncat(char *to, const char *from, size_t n);
size_t strlcat(char *to, const char *from, size_t n);
int strcmp(const char *a, const char *b) __attribute__((__pure__));
int strncmp(const char *a, const char *b, size_t n) __attribute__((__pure__));
int strcoll(const char *a, const char *b) __attribute__((__pure__));
size_t strxfrm(char *to, const char *from, size_t n);
char *strchr(const char *s, int c) __attribute__((__pure__));
char *strchrnul(const char *s, int c) __attribute__((__pure__));
char *strrchr(const char *s, int c) __attribute__((__pure__));
char *strstr(const char *s, const char *part) __attribute__((__pure__));
char *strcasestr(const char *s, const char *part) __attribute__((__pure__));
char *strpbrk(const char *s, const char *set) __attribute__((__pure__));
size_t strspn(const char *s, const char *set) __attribute__((__pure__));
size_t strcspn(const char *s, const char *set) __attribute__((__pure__));
char *strtok(char *s, const char *separators);
char *strtok_r(char *s, const char *separators, char **state);
char *strsep(char **s, const char *separators);
char *strdup(const char *s);
char *strndup(const char *s, size_t n);
char *strerror(int error);
char *strsignal(int signal);
void explicit_bzero(void *to, size_t n);
