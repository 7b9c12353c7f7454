#include <assert.h>
#include <stddef.h>

enum { ROWS = 3, COLS = 4 };

//~ transpose: proved
void transpose(int out[COLS][ROWS], int in[ROWS][COLS])
{
    for (int r = 0; r < ROWS; r++)
        for (int c = 0; c < COLS; c++)
            out[c][r] = in[r][c];
}

//~ column_totals: violated
void column_totals(int total[COLS], int m[ROWS][COLS])
{
    for (int c = 0; c < COLS; c++) {
        total[c] = 0;
        for (int r = 0; r < COLS; r++)
            total[c] += m[r][c];
    }
}

//~ grand_total: proved
long grand_total(int m[ROWS][COLS])
{
    long by_row = 0, by_col = 0;

    for (int r = 0; r < ROWS; r++)
        for (int c = 0; c < COLS; c++)
            by_row += m[r][c];
    for (int c = 0; c < COLS; c++)
        for (int r = 0; r < ROWS; r++)
            by_col += m[r][c];
    assert(by_row == by_col);
    return by_row;
}

//~ set_identity: proved
/*@ requires 0 <= n <= 10000 && \valid(m + (0 .. n * n - 1));
    ensures \forall integer k; 0 <= k < n ==> m[k * n + k] == 1; */
void set_identity(int *m, int n)
{
    for (int r = 0; r < n; r++)
        for (int c = 0; c < n; c++)
            m[r * n + c] = r == c;
}
