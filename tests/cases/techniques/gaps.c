/* Correct functions that no search proves yet. */
#include <assert.h>
#include <stddef.h>

//~ flags: --timeout 2

/* A squeezer cannot take one element's share out of an or. */
//~ or_both_ways: unknown
void or_both_ways(const unsigned *a, size_t n) {
    unsigned l = 0, r = 0;
    for (size_t i = 0; i < n; i++) {
        l |= a[i];
        r |= a[n - 1 - i];
    }
    assert(l == r);
}

/* Removing a row takes a whole sum out of each total. */
//~ by_rows_and_by_columns: unknown
void by_rows_and_by_columns(int n, const int m[n][n]) {
    long by_rows = 0, by_columns = 0;
    for (int r = 0; r < n; r++)
        for (int c = 0; c < n; c++)
            by_rows += m[r][c];
    for (int c = 0; c < n; c++)
        for (int r = 0; r < n; r++)
            by_columns += m[r][c];
    assert(by_rows == by_columns);
}
