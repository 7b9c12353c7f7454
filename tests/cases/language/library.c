// The models of the standard library.
#include <assert.h>
#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <wchar.h>

//~ copy_that_fits: proved
void copy_that_fits(const char *s) { char b[8]; if (strlen(s) < sizeof b) { strcpy(b, s); assert(b[0] == s[0]); } }
//~ copy_without_its_nul: violated
void copy_without_its_nul(const char *s) { char b[8]; if (strlen(s) <= sizeof b) strcpy(b, s); }

//~ terminates_after_strncpy: proved
size_t terminates_after_strncpy(const char *s) { char b[4]; strncpy(b, s, 3); b[3] = 0; return strlen(b); }
//~ trusts_strncpy: violated
size_t trusts_strncpy(const char *s) { char b[4]; strncpy(b, s, 4); return strlen(b); }

//~ appends_in_room: proved
void appends_in_room(const char *s) { char b[8] = "ab"; strncat(b, s, 5); assert(b[1] == 'b'); }
//~ appends_one_too_many: violated
void appends_one_too_many(const char *s) { char b[8] = "ab"; strncat(b, s, 6); }

//~ tests_what_it_finds: proved
char tests_what_it_finds(const char *s) { const char *p = strchr(s, ':'), *q = strrchr(s, ':'); if (!p) return 0; assert(q && p <= q); return p[1]; }
//~ trusts_what_it_finds: violated
char trusts_what_it_finds(const char *s) { return strchr(s, ':')[1]; }

//~ skips_a_prefix: proved
void skips_a_prefix(const char *s) { s += strspn(s, " \t"); assert(*s != ' '); s += strcspn(s, ","); assert(*s == ',' || !*s); }
//~ skips_the_nul: violated
char skips_the_nul(const char *s) { return s[strcspn(s, ",") + 1]; }

//~ after_a_match: proved
char after_a_match(const char *s) { return strncmp(s, "ab", 2) == 0 ? s[2] : 0; }
//~ far_after_a_match: violated
char far_after_a_match(const char *s) { return strncmp(s, "ab", 2) == 0 ? s[3] : 0; }

//~ after_a_substring: proved
char after_a_substring(const char *s) { const char *p = strstr(s, "ab"); return p ? p[2] : 0; }
//~ far_after_a_substring: violated
char far_after_a_substring(const char *s) { const char *p = strstr(s, "ab"); return p ? p[3] : 0; }

//~ compares_as_unsigned: proved
void compares_as_unsigned(void) { assert(strcmp("a", "\xff") < 0 && memcmp("ab", "ac", 1) == 0); }
//~ only_the_sign_is_fixed: violated
void only_the_sign_is_fixed(void) { assert(strcmp("a", "c") == -1); }

//~ moves_within_an_array: proved
void moves_within_an_array(void) { int a[3] = {1, 2, 3}; memmove(a + 1, a, 2 * sizeof *a); assert(a[0] == 1 && a[1] == 1 && a[2] == 2); }
//~ copies_within_an_array: violated
void copies_within_an_array(void) { int a[3] = {1, 2, 3}; memcpy(a + 1, a, 2 * sizeof *a); } //~ fails requires

//~ memset_repeats_a_byte: proved
void memset_repeats_a_byte(void) { int a[2]; _Bool b[2]; memset(a, -1, sizeof a); memset(b, 1, 2); assert(a[1] == -1 && b[1]); }
//~ memset_sets_no_integer: violated
void memset_sets_no_integer(void) { int a[2]; memset(a, 1, sizeof a); assert(a[1] == 1); }

//~ digits_index_a_table: proved
void digits_index_a_table(const char *s) { int seen[10]; for (; *s; s++) if (isdigit(*s)) seen[*s - '0'] = 1; }
//~ hex_digits_do_not: violated
void hex_digits_do_not(const char *s) { int seen[16]; for (; *s; s++) if (isxdigit(*s)) seen[tolower(*s) - '0'] = 1; }

//~ prints_with_a_limit: proved
size_t prints_with_a_limit(const char *s, int n) { char b[16]; sprintf(b, "%d", n); snprintf(b, sizeof b, "%s!", s); return strlen(b); }
//~ prints_with_none: violated
void prints_with_none(const char *s) { char b[4]; sprintf(b, "%s", s); }

//~ checks_what_it_reads: proved
void checks_what_it_reads(void) { int i, a[4]; char w[8]; if (scanf("%d %7s", &i, w) == 2 && i >= 0 && i < 4) a[i] = strlen(w); }
//~ trusts_a_number: violated
void trusts_a_number(void) { int i, a[4]; if (scanf("%d", &i) == 1) a[i] = 0; }
//~ trusts_a_word: violated
void trusts_a_word(void) { char w[8]; scanf("%8s", w); }

//~ reads_a_line: proved
void reads_a_line(void) { char b[8]; if (fgets(b, sizeof b, stdin)) b[strcspn(b, "\n")] = 0; }
//~ reads_a_longer_line: violated
void reads_a_longer_line(void) { char b[8]; fgets(b, 9, stdin); }

//~ stops_within_the_text: proved
char stops_within_the_text(const char *s) { char *end; strtol(s, &end, 10); return *end; }
//~ may_stop_at_the_end: not-proved
char may_stop_at_the_end(const char *s) { char *end; strtol(s, &end, 10); return end[1]; }

//~ measures_the_environment: proved
void measures_the_environment(void) { char b[4]; const char *s = getenv("HOME"); if (s && strlen(s) < 4) strcpy(b, s); }
//~ trusts_the_environment: violated
void trusts_the_environment(void) { char b[4]; const char *s = getenv("HOME"); if (s) strcpy(b, s); }

//~ wide_copy: proved
void wide_copy(const wchar_t *s) { wchar_t b[4]; if (wcslen(s) < 4) wcscpy(b, s); }
//~ wide_copy_by_bytes: violated
void wide_copy_by_bytes(const wchar_t *s) { wchar_t b[4]; if (wcslen(s) < sizeof b) wcscpy(b, s); }
