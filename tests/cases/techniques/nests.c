/* A squeezer skips a whole iteration of an outer loop, and takes its sum out of each total. */
#include <assert.h>
#include <stddef.h>

//~ flags: --engine squeezer

//~ by_rows_and_by_columns: squeezer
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

//~ by_rows_and_by_columns_broken: violated
void by_rows_and_by_columns_broken(int n, const int m[n][n]) {
    long by_rows = 0, by_columns = 0;
    for (int r = 0; r < n; r++)
        for (int c = 0; c < n; c++)
            by_rows += m[r][c];
    for (int c = 0; c < n; c++)
        for (int r = 0; r < n; r++)
            by_columns += m[r][c == 2 ? 1 : c];
    assert(by_rows == by_columns);
}

//~ oblong: squeezer
void oblong(int rows, int columns, const int m[rows][columns]) {
    long total = 0;
    for (int r = 0; r < rows; r++)
        for (int c = 0; c < columns; c++)
            total += m[r][c];
    for (int c = 0; c < columns; c++)
        for (int r = 0; r < rows; r++)
            total -= m[r][c];
    assert(total == 0);
}

//~ oblong_broken: violated
void oblong_broken(int rows, int columns, const int m[rows][columns]) {
    long total = 0;
    for (int r = 0; r < rows; r++)
        for (int c = 0; c < columns; c++)
            total += m[r][c];
    for (int c = 0; c < columns; c++)
        for (int r = 0; r < rows && r < 3; r++)
            total -= m[r][c];
    assert(total == 0);
}

//~ inversions_both_ways: squeezer
void inversions_both_ways(const int *a, int n) {
    long ahead = 0, behind = 0;
    for (int i = 0; i < n; i++)
        for (int j = i + 1; j < n; j++)
            if (a[i] > a[j])
                ahead++;
    for (int j = 0; j < n; j++)
        for (int i = 0; i < j; i++)
            if (a[i] > a[j])
                behind++;
    assert(ahead == behind);
}

//~ inversions_both_ways_broken: violated
void inversions_both_ways_broken(const int *a, int n) {
    long ahead = 0, behind = 0;
    for (int i = 0; i < n; i++)
        for (int j = i + 1; j < n; j++)
            if (a[i] > a[j])
                ahead++;
    for (int j = 0; j < n; j++)
        for (int i = 0; i < j; i++)
            if (a[i] >= a[j])
                behind++;
    assert(ahead == behind);
}

//~ matches_from_either_side: squeezer
void matches_from_either_side(const char *a, int n, const char *b, int m) {
    long left = 0, right = 0;
    for (int i = 0; i < n; i++)
        for (int j = 0; j < m; j++)
            left += a[i] == b[j];
    for (int j = 0; j < m; j++)
        for (int i = 0; i < n; i++)
            right += a[i] == b[j];
    assert(left == right);
}

//~ matches_from_either_side_broken: violated
void matches_from_either_side_broken(const char *a, int n, const char *b, int m) {
    long left = 0, right = 0;
    for (int i = 0; i < n; i++)
        for (int j = 0; j < m; j++)
            left += a[i] == b[j];
    for (int j = 0; j < m; j++)
        for (int i = j; i < n; i++)
            right += a[i] == b[j];
    assert(left == right);
}

//~ repeated_addition: squeezer
void repeated_addition(const int *a, long *b, int n) {
    for (int i = 0; i < n; i++) {
        b[i] = 0;
        for (int j = 0; j < n; j++)
            b[i] += a[i];
    }
    for (int i = 0; i < n; i++)
        assert(b[i] == (long)n * a[i]);
}

//~ repeated_addition_broken: violated
void repeated_addition_broken(const int *a, long *b, int n) {
    for (int i = 0; i < n; i++) {
        b[i] = 0;
        for (int j = i / 3; j < n; j++)
            b[i] += a[i];
    }
    for (int i = 0; i < n; i++)
        assert(b[i] == (long)n * a[i]);
}

//~ three_deep: squeezer
void three_deep(int n, int m, int p, const int a[n][m][p]) {
    long by_planes = 0, by_layers = 0;
    for (int i = 0; i < n; i++)
        for (int j = 0; j < m; j++)
            for (int k = 0; k < p; k++)
                by_planes += a[i][j][k];
    for (int k = 0; k < p; k++)
        for (int j = 0; j < m; j++)
            for (int i = 0; i < n; i++)
                by_layers += a[i][j][k];
    assert(by_planes == by_layers);
}

//~ three_deep_broken: violated
void three_deep_broken(int n, int m, int p, const int a[n][m][p]) {
    long by_planes = 0, by_layers = 0;
    for (int i = 0; i < n; i++)
        for (int j = 0; j < m; j++)
            for (int k = 0; k < p; k++)
                by_planes += a[i][j][k];
    for (int k = 0; k < p; k++)
        for (int j = 0; j < m; j++)
            for (int i = 0; i < n; i++)
                by_layers += a[i][j][k / 2];
    assert(by_planes == by_layers);
}

/* The squeezer must not remove the only positive cell. */
//~ positive_pairs: squeezer
/*@ requires \exists integer k; 0 <= k < n && a[k] > 0; */
void positive_pairs(const int a[], int n) {
    int count = 0;
    for (int i = 0; i < n; i++)
        for (int j = 0; j < n; j++)
            if (a[i] > 0 && a[j] > 0)
                count++;
    assert(count > 0);
}

//~ positive_pairs_broken: violated
/*@ requires \exists integer k; 0 <= k < n && a[k] > 0; */
void positive_pairs_broken(const int a[], int n) {
    int count = 0;
    for (int i = 0; i < n; i++)
        for (int j = 0; j < i; j++)
            if (a[i] > 0 && a[j] > 0)
                count++;
    assert(count > 0);
}

/* It takes the fact that a sum is no less than one of its terms. */
//~ at_least_the_diagonal: squeezer
void at_least_the_diagonal(int n, const unsigned char m[n][n]) {
    long all = 0, diagonal = 0;
    for (int r = 0; r < n; r++)
        for (int c = 0; c < n; c++)
            all += m[r][c];
    for (int r = 0; r < n; r++)
        diagonal += m[r][r];
    assert(diagonal <= all);
}

//~ at_least_the_diagonal_broken: violated
void at_least_the_diagonal_broken(int n, const unsigned char m[n][n]) {
    long all = 0, diagonal = 0;
    for (int r = 0; r < n; r++)
        for (int c = 0; c < r; c++)
            all += m[r][c];
    for (int r = 0; r < n; r++)
        diagonal += m[r][r];
    assert(diagonal <= all);
}
