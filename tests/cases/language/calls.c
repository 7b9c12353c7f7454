// Calls: by contract, by inlining, and of unknown functions.
#include <assert.h>
#include <stddef.h>

/*@ requires \valid(a + (0 .. n - 1));
    assigns a[0 .. n - 1];
    ensures \forall integer k; 0 <= k < n ==> a[k] == v; */
void fill(int *a, size_t n, int v);

//~ keeps_what_is_not_assigned: proved
void keeps_what_is_not_assigned(void) { int a[4] = {9}; fill(a + 1, 3, 5); assert(a[0] == 9 && a[3] == 5); }
//~ loses_what_is: not-proved
void loses_what_is(void) { int a[4] = {9}; fill(a, 3, 5); assert(a[0] == 9); }
//~ breaks_a_precondition: violated
void breaks_a_precondition(void) { int a[4]; fill(a + 1, 4, 5); } //~ fails requires

//~ largest: proved
/*@ requires n > 0;
    ensures 0 <= \result < n; */
int largest(const int a[], int n) { int m = 0; for (int i = 1; i < n; i++) if (a[i] > a[m]) m = i; return m; }

//~ meets_the_guess: proved
int meets_the_guess(const int a[], int n) { return n > 0 ? a[largest(a, n)] : 0; }
//~ misses_the_guess: violated
int misses_the_guess(void) { int a[2] = {0}; return largest(a, 3); }

//~ exchange: proved
/*@ requires \valid(x) && \valid(y);
    ensures *x == \old(*y) && *y == \old(*x); */
void exchange(int *x, int *y) { *x += *y; *y = *x - *y; *x -= *y; }

//~ exchanges_two: proved
void exchanges_two(int a, int b) { int old = a; exchange(&a, &b); assert(b == old); }
//~ exchanges_one_with_itself: violated
void exchanges_one_with_itself(int a) { int old = a; exchange(&a, &a); assert(a == old); }

//~ share: proved
int share(int total, int parts) { assert(parts > 0); return total / parts; }
//~ meets_an_opening_assert: proved
int meets_an_opening_assert(int n) { return n > 0 ? share(10, n) : 0; }
//~ breaks_an_opening_assert: violated
int breaks_an_opening_assert(int n) { return n >= 0 ? share(10, n) : 0; } //~ fails requires
//~ a_later_assert_is_a_check: violated
void a_later_assert_is_a_check(int n) { n++; assert(n > 0); }

//~ count_down: proved
/*@ requires n >= 0; assigns \nothing; ensures \result == n; */
int count_down(int n) { return n == 0 ? 0 : count_down(n - 1) + 1; }
//~ counts_past_zero: violated
/*@ requires n >= 0; assigns \nothing; ensures \result <= n; */
int counts_past_zero(int n) { return n == 0 ? 0 : counts_past_zero(n - 2) + 1; }
//~ recursion_needs_no_contract: unchecked
int recursion_needs_no_contract(int n) { return n ? recursion_needs_no_contract(n - 1) : 0; }
//~ its_caller_is_verified: proved
int its_caller_is_verified(unsigned i) { int a[2] = {0}; return a[i % 2] + recursion_needs_no_contract(3); }

void keep(int *p);
void tick(void);
void take_four(const int p[static 4]);
int shared;

//~ unknown_code_misses_a_private_local: proved
void unknown_code_misses_a_private_local(void) { int x = 1, y; keep(&y); tick(); assert(x == 1); }
//~ unknown_code_remembers: unknown
void unknown_code_remembers(void) { int x; keep(&x); x = 1; tick(); assert(x == 1); }
//~ unknown_code_writes_globals: unknown
void unknown_code_writes_globals(void) { shared = 1; tick(); assert(shared == 1); }
//~ passes_enough: proved
void passes_enough(void) { int a[5] = {0}; take_four(a + 1); }
//~ passes_too_few: violated
void passes_too_few(void) { int a[5] = {0}; take_four(a + 2); }
