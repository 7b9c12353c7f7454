#include <assert.h>

//~ being_typed: not-proved
void being_typed(int a[], int n) {
    int x = 0;
    for (int i = 0; i < n; i++)
        x = a[i] + ;
    assert(x == 0);
}

//~ next_door: squeezer
void next_door(int a[], int n) {
    int l = 0, r = 0;
    for (int i = 0; i < n; i++) {
        l += a[i];
        r += a[n - i - 1];
    }
    assert(l == r);
}
