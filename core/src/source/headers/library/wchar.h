/* Wide strings. */
#pragma once
#include <stddef.h>
typedef unsigned wint_t;
typedef struct { unsigned __state[2]; } mbstate_t;
#define WEOF 0xffffffffU
size_t wcslen(const wchar_t *s) __attribute__((__pure__));
size_t wcsnlen(const wchar_t *s, size_t n) __attribute__((__pure__));
wchar_t *wcscpy(wchar_t *to, const wchar_t *from);
wchar_t *wcsncpy(wchar_t *to, const wchar_t *from, size_t n);
wchar_t *wcscat(wchar_t *to, const wchar_t *from);
wchar_t *wcsncat(wchar_t *to, const wchar_t *from, size_t n);
int wcscmp(const wchar_t *a, const wchar_t *b) __attribute__((__pure__));
int wcsncmp(const wchar_t *a, const wchar_t *b, size_t n) __attribute__((__pure__));
int wcscasecmp(const wchar_t *a, const wchar_t *b) __attribute__((__pure__));
int wcsncasecmp(const wchar_t *a, const wchar_t *b, size_t n) __attribute__((__pure__));
wchar_t *wcschr(const wchar_t *s, wchar_t c) __attribute__((__pure__));
wchar_t *wcsrchr(const wchar_t *s, wchar_t c) __attribute__((__pure__));
wchar_t *wcsstr(const wchar_t *s, const wchar_t *part) __attribute__((__pure__));
wchar_t *wcspbrk(const wchar_t *s, const wchar_t *set) __attribute__((__pure__));
size_t wcsspn(const wchar_t *s, const wchar_t *set) __attribute__((__pure__));
size_t wcscspn(const wchar_t *s, const wchar_t *set) __attribute__((__pure__));
wchar_t *wcstok(wchar_t *s, const wchar_t *separators, wchar_t **state);
wchar_t *wcsdup(const wchar_t *s);
wchar_t *wmemcpy(wchar_t *to, const wchar_t *from, size_t n);
wchar_t *wmemmove(wchar_t *to, const wchar_t *from, size_t n);
wchar_t *wmemset(wchar_t *to, wchar_t c, size_t n);
wchar_t *wmemchr(const wchar_t *s, wchar_t c, size_t n) __attribute__((__pure__));
int wmemcmp(const wchar_t *a, const wchar_t *b, size_t n) __attribute__((__pure__));
size_t mbrtowc(wchar_t *to, const char *from, size_t n, mbstate_t *state);
size_t wcrtomb(char *to, wchar_t c, mbstate_t *state);
int wprintf(const wchar_t *format, ...);
