/* Classes of characters. */
#pragma once
int isalnum(int c) __attribute__((__pure__));
int isalpha(int c) __attribute__((__pure__));
int isascii(int c) __attribute__((__pure__));
int isblank(int c) __attribute__((__pure__));
int iscntrl(int c) __attribute__((__pure__));
int isdigit(int c) __attribute__((__pure__));
int isgraph(int c) __attribute__((__pure__));
int islower(int c) __attribute__((__pure__));
int isprint(int c) __attribute__((__pure__));
int ispunct(int c) __attribute__((__pure__));
int isspace(int c) __attribute__((__pure__));
int isupper(int c) __attribute__((__pure__));
int isxdigit(int c) __attribute__((__pure__));
int toascii(int c) __attribute__((__pure__));
int tolower(int c) __attribute__((__pure__));
int toupper(int c) __attribute__((__pure__));
