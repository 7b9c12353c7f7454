/* A proof may rest on a callee's contract, but not if a short run shows that it is broken. */
#include <assert.h>

//~ twice: proved
/*@ requires 0 <= n < 1000;
    assigns \nothing;
    ensures \result == 2 * n; */
int twice(int n) { return n + n; }

//~ trusts_a_kept_contract: proved
void trusts_a_kept_contract(void) { int six = twice(3); assert(six == 6); }

//~ twice_broken: violated
/*@ requires 0 <= n < 1000;
    assigns \nothing;
    ensures \result == 2 * n; */
int twice_broken(int n) { return n * n; }

//~ trusts_a_broken_contract: violated
void trusts_a_broken_contract(void) { int six = twice_broken(3); assert(six == 6); }
