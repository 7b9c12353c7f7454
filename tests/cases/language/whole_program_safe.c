// The conventions of verification tasks. An assertion that opens a callee is still a check.
//~ flags: --entry main --checks assert --data-model ILP32
//~ main: proved
#include <assert.h>
extern void abort(void);
extern int __VERIFIER_nondet_int(void);
void *malloc(unsigned size);
void reach_error(void) { assert(0); }
void assume_abort_if_not(int condition) { if (!condition) abort(); }
void __VERIFIER_assert(int condition) { if (!condition) reach_error(); }

int n, offset;
void is_below(int value, int limit) { assert(value < limit); }

int main(void) {
    n = __VERIFIER_nondet_int();
    assume_abort_if_not(n > 0 && n < 1000000);
    long *a = malloc(sizeof(long) * n);
    __VERIFIER_assert(a != 0 && sizeof(long) == 4);
    for (int i = 0; i < n; i++)
        a[i] = i + offset + (0 < 0);
    for (int i = 0; i < n; i++)
        is_below(a[i], n);
}
