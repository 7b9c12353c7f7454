// ACSL clauses and terms.
#include <stddef.h>

//~ parameters_are_old: proved
//@ ensures \result == n + 1;
int parameters_are_old(int n) { n++; return n; }
//~ parameters_are_not_new: violated
//@ ensures \result == n;
int parameters_are_not_new(int n) { n++; return n; }

//~ arithmetic_is_exact: proved
//@ ensures \let next = x + 1; next > x && (unsigned)next == \result;
unsigned arithmetic_is_exact(unsigned x) { return x + 1; }
//~ the_code_wraps: violated
//@ ensures \result == x + 1;
unsigned the_code_wraps(unsigned x) { return x + 1; }

//~ reads_at_a_label: proved
void reads_at_a_label(int x) {
    x++;
here:
    x += 2;
    //@ assert x == \at(x, here) + 2 == \at(x, Pre) + 3;
}
//~ confuses_two_labels: violated
void confuses_two_labels(int x) {
    x++;
here:
    //@ assert \at(x, here) == \at(x, Pre);
    return;
}

//~ invariant_holds: proved
void invariant_holds(int x, int n) {
    //@ loop invariant x == \at(x, LoopEntry) + i;
    for (int i = 0; i < n; i++) x++;
}
//~ invariant_fails_on_exit: violated
void invariant_fails_on_exit(void) {
    //@ loop invariant i < 3; //~ fails invariant
    for (int i = 0; i < 3; i++) {}
}

struct pair { int first, second; };

//~ assigns_one_field: proved
//@ requires \valid(p); assigns p->first;
void assigns_one_field(struct pair *p) { p->first = p->second; }
//~ assigns_the_other: violated
//@ requires \valid(p); assigns p->first;
void assigns_the_other(struct pair *p) { *p = (struct pair){0}; }

//~ assigns_a_range: proved
//@ requires n > 1 && \valid(a + (0 .. n - 1)); assigns a[1 .. n - 1];
void assigns_a_range(int *a, int n) { a[n - 1] = 0; }
//~ assigns_outside_it: violated
//@ requires n > 1 && \valid(a + (0 .. n - 1)); assigns a[1 .. n - 1];
void assigns_outside_it(int *a, int n) { a[n - 2] = 0; }

//~ behaviors_cover: proved
/*@ behavior low: assumes x < 0; ensures \result == 0;
    behavior high: assumes x >= 0; ensures \result == x;
    complete behaviors; disjoint behaviors; */
int behaviors_cover(int x) { if (x < 0) x = 0; return x; }
//~ behaviors_leave_a_gap: violated
/*@ behavior low: assumes x < 0; behavior high: assumes x > 0; complete behaviors; */
void behaviors_leave_a_gap(int x) {}
//~ behaviors_overlap: violated
/*@ behavior low: assumes x <= 0; behavior high: assumes x >= 0; disjoint behaviors; */
void behaviors_overlap(int x) {}

//~ valid_from_one: proved
//@ requires n > 0 && \valid(a + (1 .. n));
void valid_from_one(int *a, int n) { a[1] = a[n]; }
//~ not_valid_at_zero: violated
//@ requires n > 0 && \valid(a + (1 .. n));
void not_valid_at_zero(int *a, int n) { a[0] = a[n]; }
//~ writes_what_is_read_only: violated
//@ requires \valid_read(p);
void writes_what_is_read_only(int *p) { *p = 0; }

//~ null_or_valid: proved
//@ requires p == \null || \valid(p);
void null_or_valid(int *p) { if (p) *p = 0; }
//~ null_after_all: violated
//@ requires p == \null || \valid(p);
void null_after_all(int *p) { *p = 0; }

//@ predicate is_string(char *s) = \exists integer k; 0 <= k && \valid_read(s + (0 .. k)) && s[k] == 0;

//~ stated_string: proved
//@ requires is_string(s);
char stated_string(const char *s) { return *s ? s[1] : 0; }
//~ stated_string_may_be_empty: violated
//@ requires is_string(s);
char stated_string_may_be_empty(const char *s) { return s[1]; }

//@ requires \separated(a + (0 .. n - 1), b + (0 .. n - 1)); assigns \nothing;
void needs_apart(int *a, int *b, int n);

//~ are_apart: proved
void are_apart(void) { int a[4]; needs_apart(a, a + 2, 2); }
//~ are_not_apart: violated
void are_not_apart(void) { int a[4]; needs_apart(a, a + 1, 2); }

//@ logic integer zeros(int *a, integer n) = n <= 0 ? 0 : zeros(a, n - 1) + (a[n - 1] == 0 ? 1 : 0);

//~ counts_by_recursion: proved
//@ requires n >= 0; ensures \result == zeros(a, n) == \numof(0, n - 1, \lambda integer k; a[k] == 0);
int counts_by_recursion(const int *a, int n) { int c = 0; for (int i = 0; i < n; i++) c += !a[i]; return c; }
//~ miscounts: violated
//@ requires n >= 0; ensures \result == zeros(a, n);
int miscounts(const int *a, int n) { int c = 0; for (int i = 1; i < n; i++) c += !a[i]; return c; }

//~ sums: proved
//@ requires n >= 0; ensures \result == \sum(0, n - 1, \lambda integer k; a[k]);
long sums(const int *a, int n) { long s = 0; for (int i = 0; i < n; i++) s += a[i]; return s; }
//~ sums_one_more: violated
//@ requires n >= 1; ensures \result == \sum(0, n - 2, \lambda integer k; a[k]);
long sums_one_more(const int *a, int n) { long s = 0; for (int i = 0; i < n; i++) s += a[i]; return s; }

//~ reads_within_a_table: proved
void reads_within_a_table(void) { int t[4] = {1}; /*@ assert t[3] == 0; */ }
//~ reads_past_a_table: unknown
void reads_past_a_table(void) { int t[4] = {1}; /*@ assert t[4] == 0; */ }

//~ reads_through_null: not-proved
//@ requires \valid(p); ensures *\result == *p;
int *reads_through_null(int *p, int c) { return c ? p : NULL; }

//~ unknown_precondition_raises_no_alarm: unsupported
//@ requires \initialized(&d) && mystery(d);
int unknown_precondition_raises_no_alarm(int d) { return 1 / d; }
