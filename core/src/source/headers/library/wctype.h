/* Classes of wide characters. */
#pragma once
#include <wchar.h>
int iswalnum(wint_t c) __attribute__((__pure__));
int iswalpha(wint_t c) __attribute__((__pure__));
int iswblank(wint_t c) __attribute__((__pure__));
int iswcntrl(wint_t c) __attribute__((__pure__));
int iswdigit(wint_t c) __attribute__((__pure__));
int iswgraph(wint_t c) __attribute__((__pure__));
int iswlower(wint_t c) __attribute__((__pure__));
int iswprint(wint_t c) __attribute__((__pure__));
int iswpunct(wint_t c) __attribute__((__pure__));
int iswspace(wint_t c) __attribute__((__pure__));
int iswupper(wint_t c) __attribute__((__pure__));
int iswxdigit(wint_t c) __attribute__((__pure__));
wint_t towlower(wint_t c) __attribute__((__pure__));
wint_t towupper(wint_t c) __attribute__((__pure__));
