#include <stddef.h>

//~ blank: proved
static void blank(char *out, size_t size) { out[size - 1] = 0; }
//~ blank_row: proved
int blank_row(void) { char row[16]; blank(row, sizeof row); return row[15]; }

static const int days[12] = { 31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31 };
//~ called_well_and_badly: unknown
static int called_well_and_badly(int month) { return days[month - 1]; }
//~ good_caller: proved
int good_caller(void) { return called_well_and_badly(12); }
//~ bad_caller: violated
int bad_caller(unsigned month) { return month > 12 ? 0 : called_well_and_badly(month); }

//~ reads_one_too_many: violated
static int reads_one_too_many(const int *a, int n) { int s = 0; for (int i = 0; i <= n; i++) s |= a[i]; return s; }
//~ its_only_caller: violated
int its_only_caller(void) { int a[3] = { 0 }; return reads_one_too_many(a, 3); }

//~ handed_out: violated
static int handed_out(int month) { return days[month]; }
int (*give(void))(int) { handed_out(0); return handed_out; }

//~ behind_unsupported_code: unknown
static int behind_unsupported_code(int month) { return days[month]; }
int with_complex_numbers(int month) { _Complex double z = month; return behind_unsupported_code(month); }
//~ calls_what_is_skipped: unknown
int calls_what_is_skipped(void) { return with_complex_numbers(1); }

//~ sets_both: not-violated
static int sets_both(int *a, int *b) { *a = 99; *b = 1; return days[*a]; }
int passes_one_twice(void) { int x; return sets_both(&x, &x); }
int passes_one_in_disguise(int *p) { return sets_both(p, (int *)(size_t)p); }
