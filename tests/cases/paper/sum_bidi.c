//~ flags: --engine squeezer
#include <assert.h>

//~ sum_bidi: squeezer
void sum_bidi(int a[], int n) {
    int l = 0, r = 0;
    for (int i = 0; i < n; i++) {
        l += a[i];
        r += a[n - i - 1];
    }
    assert(l == r);
}
