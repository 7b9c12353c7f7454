/* Correct functions that no search proves yet. */
#include <assert.h>
#include <stddef.h>

//~ flags: --timeout 2

/* It takes the fact that a sum is no less than one of its terms. */
//~ at_least_the_diagonal: unknown
void at_least_the_diagonal(int n, const unsigned char m[n][n]) {
    long all = 0, diagonal = 0;
    for (int r = 0; r < n; r++)
        for (int c = 0; c < n; c++)
            all += m[r][c];
    for (int r = 0; r < n; r++)
        diagonal += m[r][r];
    assert(diagonal <= all);
}
