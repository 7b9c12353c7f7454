// Violated: the precondition allows p to be null.
//~ get: violated
/*@ requires !p || \valid(p); */
int get(int *p) { return *p; }

//~ get_if_there: proved
/*@ requires !p || \valid(p); */
int get_if_there(int *p) { return p ? *p : 0; }

//~ by_a_conditional: violated
/*@ requires p ? *p > 0 : n == 0; */
int by_a_conditional(int *p, int n) { return *p + n; }

//~ by_a_behavior: violated
/*@ behavior none: assumes p == \null; ensures \result == -1; */
int by_a_behavior(int *p) { return 0; }

//~ by_a_postcondition: not-proved
/*@ ensures p == \null ==> \result == -1; */
int by_a_postcondition(int *p) { return 0; }

//~ a_claim_is_no_test: proved
/*@ ensures \result != \null; */
int *a_claim_is_no_test(int *p) { return p; }

#include <assert.h>

//~ asserted_to_be_null: violated
int asserted_to_be_null(int **slot) { assert(*slot == 0); return **slot; }

//~ null_says_nothing_of_the_length: not-proved
void null_says_nothing_of_the_length(int *a, unsigned long n) {
    if (a && n)
        a[n - 1] = 0;
    else
        assert(n != -1ul);
}
