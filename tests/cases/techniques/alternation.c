/* Squeezers and invariants, each doing what the other cannot. */
#include <assert.h>

//~ flags: --engine squeezer

int __VERIFIER_nondet_int(void);

/* The second loop outlasts the array, so the squeezer's base takes an invariant. */
//~ tally: squeezer
void tally(int bins[], int n, int rounds) {
    long drawn = 0, counted = 0;
    for (int i = 0; i < n; i++)
        bins[i] = 0;
    for (int round = 0; round < rounds; round++) {
        int k = __VERIFIER_nondet_int();
        if (0 <= k && k < n) {
            bins[k]++;
            drawn++;
        }
    }
    for (int i = 0; i < n; i++)
        counted += bins[i];
    assert(counted == drawn);
}

//~ tally_broken: violated
void tally_broken(int bins[], int n, int rounds) {
    long drawn = 0, counted = 0;
    for (int i = 0; i < n; i++)
        bins[i] = 0;
    for (int round = 0; round < rounds; round++) {
        int k = __VERIFIER_nondet_int();
        if (0 <= k && k < n) {
            bins[k] = 1;
            drawn++;
        }
    }
    for (int i = 0; i < n; i++)
        counted += bins[i];
    assert(counted == drawn);
}

/* A squeezer shows that the totals are equal, and an invariant that they stay so. */
//~ digits_of_totals: squeezer
void digits_of_totals(const int a[], int n) {
    long l = 0, r = 0;
    for (int i = 0; i < n; i++) {
        l += a[i];
        r += a[n - i - 1];
    }
    while (l > 9) {
        l /= 10;
        r /= 10;
    }
    assert(l == r);
}

//~ digits_of_totals_broken: violated
void digits_of_totals_broken(const int a[], int n) {
    long l = 0, r = 0;
    for (int i = 0; i < n; i++) {
        l += a[i];
        r += a[n - i - 1];
    }
    while (l > 9) {
        l /= 10;
        r /= 9;
    }
    assert(l == r);
}
