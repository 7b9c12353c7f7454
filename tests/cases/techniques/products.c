/* A cell is merged into its neighbour by multiplying. */
#include <assert.h>

//~ product_both_ways: squeezer
void product_both_ways(const int a[], int n) {
    long l = 1, r = 1;
    for (int i = 0; i < n; i++) {
        l *= a[i];
        r *= a[n - i - 1];
    }
    assert(l == r);
}

//~ product_both_ways_broken: violated
void product_both_ways_broken(const int a[], int n) {
    long l = 1, r = 1;
    for (int i = 0; i < n; i++) {
        l *= a[i];
        r *= i == 2 ? 1 : a[n - i - 1];
    }
    assert(l == r);
}

//~ wrapping_product: squeezer
void wrapping_product(const unsigned a[], int n) {
    unsigned l = 1, r = 1;
    for (int i = 0; i < n; i++)
        l *= a[i];
    for (int i = n - 1; i >= 0; i--)
        r *= a[i];
    assert(l == r);
}

//~ wrapping_product_broken: violated
void wrapping_product_broken(const unsigned a[], int n) {
    unsigned l = 1, r = 1;
    for (int i = 0; i < n; i++)
        l *= a[i];
    for (int i = n - 1; i > 0; i--)
        r *= a[i];
    assert(l == r);
}
