/* `INT_MIN % -1` overflows as the quotient does, so no counterexample may rely on it. */
#include <assert.h>
#include <limits.h>

//~ least: not-violated
int least(int a, int b) {
    if (b >= 0) return 0;
    int rest = a % b;
    assert(a != INT_MIN || b != -1);
    return rest;
}

//~ next_to_least: violated
int next_to_least(int a, int b) {
    if (b >= 0) return 0;
    int rest = a % b;
    assert(a != INT_MIN || b != -2); //~ fails assert
    return rest;
}
