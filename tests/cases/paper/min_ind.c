//~ flags: --engine squeezer
#include <assert.h>

//~ min_ind: squeezer
int min_ind(const int a[], int n) {
    assert(n >= 1);
    int m = 0;
    for (int i = 1; i < n; i++)
        if (a[i] < a[m])
            m = i;
    for (int j = 0; j < n; j++)
        assert(a[m] <= a[j]);
    return m;
}
