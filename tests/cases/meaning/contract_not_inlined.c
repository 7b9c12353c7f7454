// A callee that cannot be inlined is held to the facts of its proof all the same.
#include <assert.h>
#include <stdlib.h>

//~ set_both: proved
/*@ requires \valid(p) && \valid(q) && n >= 0;
    assigns *p, *q;
    ensures \result == 1; */
int set_both(int *p, int *q, int n) {
    if (n > 0)
        return set_both(p, q, n - 1);
    *p = 1;
    *q = 2;
    return *p;
}

//~ with_two_objects: proved
int with_two_objects(void) { int x, y; return 1 / set_both(&x, &y, 1); }
//~ with_one_object: not-proved
int with_one_object(void) { int x; return 1 / (2 - set_both(&x, &x, 1)); }

/*@ requires n >= 0; assigns \nothing; */
int any_odd(int *a, int n) { return n == 0 ? 0 : (a[n - 1] & 1) | any_odd(a, n - 1); }

int pair[2];

//~ with_a_short_global: not-proved
int with_a_short_global(void) { return any_odd(pair, 5); }

int count_down(int n) { assert(n >= 0); return n ? count_down(n - 1) : 0; }

//~ meets_its_opening_assertion: proved
int meets_its_opening_assertion(void) { return count_down(1); }
//~ breaks_its_opening_assertion: violated
int breaks_its_opening_assertion(void) { return count_down(-1); }

/*@ assigns a[0 .. n - 1]; */
void fill(int *a, int n);

//~ fills_one_row: proved
void fills_one_row(void) { int m[2][2] = {0}; fill(m[0], 2); assert(m[1][1] == 0); }
//~ fills_both_rows: not-proved
void fills_both_rows(void) { int m[2][2] = {0}; fill(m[0], 4); assert(m[1][1] == 0); }
