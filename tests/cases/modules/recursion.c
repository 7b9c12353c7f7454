#include <stddef.h>
#include <stdlib.h>

//~ sum: proved
int sum(const int *a, size_t n) { return n == 0 ? 0 : a[n - 1] + sum(a, n - 1); }
//~ sum_by_twos: violated
int sum_by_twos(const int *a, size_t n) { return n == 0 ? 0 : a[n - 1] + sum_by_twos(a, n - 2); }

static int best(const int *a, int i) { if (i == 0) return 0; int k = best(a, i - 1); return a[k] > a[i] ? k : i; }
//~ uses_the_result: proved
int uses_the_result(const int *a, int n) { return n > 0 ? a[best(a, n - 1)] : 0; }
static int next(const int *a, int i) { if (i == 0) return 0; int k = next(a, i - 1); return a[k] > a[i] ? k : i + 1; }
//~ uses_a_wrong_result: violated
int uses_a_wrong_result(const int *a, int n) { return n > 0 ? a[next(a, n - 1)] : 0; }

static int odd(const char *s, int i);
static int even(const char *s, int i) { return s[i] ? odd(s, i + 1) : 1; }
static int odd(const char *s, int i) { return s[i] ? even(s, i + 1) : 0; }
//~ mutual: proved
int mutual(const char *s) { return even(s, 0); }
static int skip(const char *s, int i);
static int look(const char *s, int i) { return s[i] ? skip(s, i + 1) : 1; }
static int skip(const char *s, int i) { return look(s, i + 1); }
//~ mutual_skips_the_end: violated
int mutual_skips_the_end(const char *s) { return look(s, 0); }

static void count(int n, int *total) { if (n > 0) { count(n - 1, total); ++*total; } }
//~ writes_after_the_call: not-proved
int writes_after_the_call(int n) { int t[40] = { 0 }, total = 0; count(n, &total); return t[total]; }

void remember(int *), poke(void);
//~ local_escapes: not-proved
int local_escapes(int n) {
    int x = 1;
    if (n <= 0) { poke(); return 0; }
    remember(&x);
    x = 1;
    local_escapes(n - 1);
    return 10 / x;
}

static int *shrinking(int n) { if (n <= 0) return calloc(9, sizeof(int)); free(shrinking(n - 1)); return calloc(n < 9 ? 9 : 1, sizeof(int)); }
//~ allocates_at_depth: not-proved
int allocates_at_depth(int n) { int *p = shrinking(n); return p ? p[8] : 0; }
//~ flags: --timeout 3
