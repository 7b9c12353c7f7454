// printf fails on a wide character that has no multibyte form, and when its stream does.
#include <assert.h>
#include <stdio.h>
#include <stdlib.h>
#include <wchar.h>

//~ show: violated
void show(unsigned w) { char b[8]; int n = snprintf(b, sizeof b, "%lc", w); assert(n >= 0); }
//~ show_ascii: proved
void show_ascii(unsigned w) { char b[8]; if (w < 128) assert(snprintf(b, sizeof b, "%lc", w) == 1); }

//~ show_string: not-proved
void show_string(const wchar_t *s) { char b[8]; assert(snprintf(b, sizeof b, "%ls", s) >= 0); }
//~ show_given_string: proved
void show_given_string(const wchar_t *s) { printf("%ls", s); }
//~ show_unterminated: violated
void show_unterminated(void) { wchar_t s[1] = {'a'}; printf("%ls", s); }

//~ too_wide_to_count: violated
void too_wide_to_count(void) { assert(snprintf(NULL, 0, "%*d.", rand(), 1) >= 0); }
//~ always_printed: violated
void always_printed(void) { assert(printf("ab") == 2); }
//~ printed_or_failed: proved
void printed_or_failed(void) { int n = printf("ab"); assert(n == 2 || n < 0); }
