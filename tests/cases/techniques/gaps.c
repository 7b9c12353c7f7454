/* Correct functions that no search proves yet. */
#include <assert.h>

//~ flags: --timeout 2

/* It takes the greatest cell, of which no variable holds the place. */
//~ has_a_peak: unknown
void has_a_peak(const int a[], int n) {
    int peak = -1;
    for (int i = 0; i < n; i++) {
        int is_exceeded = 0;
        for (int j = 0; j < n; j++)
            if (a[j] > a[i])
                is_exceeded = 1;
        if (!is_exceeded)
            peak = i;
    }
    assert(n <= 0 || peak >= 0);
}
