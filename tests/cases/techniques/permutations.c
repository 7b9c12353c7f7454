/* A total is kept when the cells change places. */
//~ flags: --timeout 60
#include <assert.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

static long sum(const int *a, int n) {
    long total = 0;
    for (int i = 0; i < n; i++)
        total += a[i];
    return total;
}

//~ swap_keeps_the_sum: proved
void swap_keeps_the_sum(int *a, int n, int i, int j) {
    assert(0 <= i && i < n && 0 <= j && j < n);
    long before = sum(a, n);
    int t = a[i];
    a[i] = a[j];
    a[j] = t;
    assert(sum(a, n) == before);
}

//~ swap_keeps_the_sum_broken: violated
void swap_keeps_the_sum_broken(int *a, int n, int i, int j) {
    assert(0 <= i && i < n && 0 <= j && j < n);
    long before = sum(a, n);
    int t = a[i];
    a[i] = a[j];
    a[j] = a[i];
    assert(sum(a, n) == before);
}

//~ reverse_keeps_the_sum: proved
void reverse_keeps_the_sum(int *a, int n) {
    long before = sum(a, n);
    for (int i = 0, j = n - 1; i < j; i++, j--) {
        int t = a[i];
        a[i] = a[j];
        a[j] = t;
    }
    assert(sum(a, n) == before);
}

//~ reverse_keeps_the_sum_broken: violated
void reverse_keeps_the_sum_broken(int *a, int n) {
    long before = sum(a, n);
    for (int i = 0, j = n - 1; i < j; i++, j--) {
        int t = a[i];
        a[i] = a[j];
        a[j] = a[i];
    }
    assert(sum(a, n) == before);
}

//~ rotate_keeps_the_sum: proved
void rotate_keeps_the_sum(int *a, int n) {
    assert(n > 0);
    long before = sum(a, n);
    int first = a[0];
    for (int i = 0; i < n - 1; i++)
        a[i] = a[i + 1];
    a[n - 1] = first;
    assert(sum(a, n) == before);
}

//~ rotate_keeps_the_sum_broken: violated
void rotate_keeps_the_sum_broken(int *a, int n) {
    assert(n > 0);
    long before = sum(a, n);
    int first = a[0];
    for (int i = 0; i < n - 1; i++)
        a[i] = a[i + 1];
    a[n - 1] = a[0];
    assert(sum(a, n) == before);
}

//~ bubbling_keeps_the_sum: proved
void bubbling_keeps_the_sum(int *a, int n) {
    long before = sum(a, n);
    for (int pass = 0; pass < n; pass++)
        for (int i = 1; i < n - pass; i++)
            if (a[i - 1] > a[i]) {
                int t = a[i];
                a[i] = a[i - 1];
                a[i - 1] = t;
            }
    assert(sum(a, n) == before);
}

//~ bubbling_keeps_the_sum_broken: violated
void bubbling_keeps_the_sum_broken(int *a, int n) {
    long before = sum(a, n);
    for (int pass = 0; pass < n; pass++)
        for (int i = 1; i < n - pass; i++)
            if (a[i - 1] > a[i]) {
                int t = a[i];
                a[i] = a[i - 1];
                a[i - 1] = t + (pass == 1);
            }
    assert(sum(a, n) == before);
}

//~ count_by_specification: proved
/*@ requires n >= 0 && \valid_read(a + (0 .. n - 1));
    ensures \result == \numof(0, n - 1, \lambda integer k; a[k] == key); */
int count_by_specification(const int *a, int n, int key) {
    int found = 0;
    for (int i = 0; i < n; i++)
        if (a[i] == key)
            found++;
    return found;
}

//~ count_by_specification_broken: violated
/*@ requires n >= 0 && \valid_read(a + (0 .. n - 1));
    ensures \result == \numof(0, n - 1, \lambda integer k; a[k] == key); */
int count_by_specification_broken(const int *a, int n, int key) {
    int found = 0;
    for (int i = 1; i < n; i++)
        if (a[i] == key)
            found++;
    return found;
}

//~ splitting_keeps_the_sum: proved
void splitting_keeps_the_sum(int n, const int a[n], int low[n], int high[n]) {
    int lows = 0, highs = 0;
    for (int i = 0; i < n; i++)
        if (a[i] < 0)
            low[lows++] = a[i];
        else
            high[highs++] = a[i];
    assert(sum(low, lows) + sum(high, highs) == sum(a, n));
}

//~ splitting_keeps_the_sum_broken: violated
void splitting_keeps_the_sum_broken(int n, const int a[n], int low[n], int high[n]) {
    int lows = 0, highs = 0;
    for (int i = 0; i < n; i++)
        if (a[i] < 0)
            low[lows++] = a[i];
        else
            high[highs++ / 2] = a[i];
    assert(sum(low, lows) + sum(high, highs) == sum(a, n));
}

//~ joining_keeps_the_sum: proved
void joining_keeps_the_sum(int n, int m, const int a[n], const int b[m], int c[n + m]) {
    assert(n >= 0 && m >= 0);
    for (int i = 0; i < n; i++)
        c[i] = a[i];
    for (int j = 0; j < m; j++)
        c[n + j] = b[j];
    assert(sum(c, n + m) == sum(a, n) + sum(b, m));
}

//~ joining_keeps_the_sum_broken: violated
void joining_keeps_the_sum_broken(int n, int m, const int a[n], const int b[m], int c[n + m]) {
    assert(n >= 0 && m >= 0);
    for (int i = 0; i < n; i++)
        c[i] = a[i];
    for (int j = 0; j < m; j++)
        c[n + j] = b[j / 2];
    assert(sum(c, n + m) == sum(a, n) + sum(b, m));
}

//~ rotate_keeps_a_quarter: proved
void rotate_keeps_a_quarter(int *a, int n) {
    assert(n > 0);
    long before = sum(a, n) / 4;
    int first = a[0];
    for (int i = 0; i < n - 1; i++)
        a[i] = a[i + 1];
    a[n - 1] = first;
    assert(sum(a, n) / 4 == before);
}

//~ rotate_keeps_a_quarter_broken: violated
void rotate_keeps_a_quarter_broken(int *a, int n) {
    assert(n > 0);
    long before = sum(a, n) / 4;
    for (int i = 0; i < n - 1; i++)
        a[i] = a[i + 1];
    assert(sum(a, n) / 4 == before);
}

// A nonlinear query has a clock, and this one beats it only on a fast machine.
//~ rotate_keeps_the_average: not-violated
void rotate_keeps_the_average(int *a, int n) {
    assert(n > 0);
    int before = sum(a, n) / n, first = a[0];
    for (int i = 0; i < n - 1; i++)
        a[i] = a[i + 1];
    a[n - 1] = first;
    assert(sum(a, n) / n == before);
}

//~ rotate_keeps_the_average_broken: violated
void rotate_keeps_the_average_broken(int *a, int n) {
    assert(n > 0);
    int before = sum(a, n) / n, first = a[0];
    for (int i = 0; i < n - 1; i++)
        a[i] = a[i + 1];
    a[n - 1] = a[0];
    assert(sum(a, n) / n == before);
}

//~ a_flat_matrix_adds_up: proved
void a_flat_matrix_adds_up(const int *m, int rows, int columns) {
    assert(rows >= 0 && columns >= 0);
    long total = 0;
    for (int r = 0; r < rows; r++)
        for (int c = 0; c < columns; c++)
            total += m[r * columns + c];
    assert(total == sum(m, rows * columns));
}

//~ a_flat_matrix_adds_up_broken: violated
void a_flat_matrix_adds_up_broken(const int *m, int rows, int columns) {
    assert(rows >= 0 && columns >= 0);
    long total = 0;
    for (int r = 0; r < rows; r++)
        for (int c = r; c < columns; c++)
            total += m[r * columns + c];
    assert(total == sum(m, rows * columns));
}
