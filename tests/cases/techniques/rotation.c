/* A squeezer follows the removed cell as a loop moves or changes it. */
#include <assert.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

//~ flags: --engine squeezer

//~ rotate_keeps_the_parity: squeezer
void rotate_keeps_the_parity(unsigned *a, int n) {
    assert(n > 0);
    unsigned before = 0, after = 0, first = a[0];
    for (int i = 0; i < n; i++)
        before ^= a[i];
    for (int i = 0; i < n - 1; i++)
        a[i] = a[i + 1];
    a[n - 1] = first;
    for (int i = 0; i < n; i++)
        after ^= a[i];
    assert(before == after);
}

//~ rotate_keeps_the_parity_broken: violated
void rotate_keeps_the_parity_broken(unsigned *a, int n) {
    assert(n > 0);
    unsigned before = 0, after = 0, first = a[0];
    for (int i = 0; i < n; i++)
        before ^= a[i];
    for (int i = 0; i < n - 1; i++)
        a[i] = a[i + 1];
    a[n - 1] = a[0];
    for (int i = 0; i < n; i++)
        after ^= a[i];
    assert(before == after);
}

//~ swap_and_rotate_keep_a_count: squeezer
void swap_and_rotate_keep_a_count(int *a, int n) {
    assert(n > 1);
    int before = 0, after = 0;
    for (int i = 0; i < n; i++)
        before += a[i] > 0;
    int t = a[1];
    a[1] = a[0];
    a[0] = t;
    for (int i = 0; i < n - 1; i++)
        a[i] = a[i + 1];
    a[n - 1] = t;
    for (int i = 0; i < n; i++)
        after += a[i] > 0;
    assert(before == after);
}

//~ swap_and_rotate_keep_a_count_broken: violated
void swap_and_rotate_keep_a_count_broken(int *a, int n) {
    assert(n > 1);
    int before = 0, after = 0;
    for (int i = 0; i < n; i++)
        before += a[i] > 0;
    int t = a[1];
    a[1] = a[n - 1];
    a[0] = t;
    for (int i = 0; i < n - 1; i++)
        a[i] = a[i + 1];
    a[n - 1] = t;
    for (int i = 0; i < n; i++)
        after += a[i] > 0;
    assert(before == after);
}

//~ adding_to_each_cell: squeezer
void adding_to_each_cell(int *a, int n, int d) {
    assert(n >= 0);
    long total = 0;
    for (int i = 0; i < n; i++)
        total -= a[i];
    for (int i = 0; i < n; i++)
        a[i] += d;
    for (int i = 0; i < n; i++)
        total += a[i];
    assert(total == (long)n * d);
}

//~ adding_to_each_cell_broken: violated
void adding_to_each_cell_broken(int *a, int n, int d) {
    assert(n >= 0);
    long total = 0;
    for (int i = 0; i < n; i++)
        total -= a[i];
    for (int i = 0; i < n; i++)
        a[i] += i < 3 ? d : 0;
    for (int i = 0; i < n; i++)
        total += a[i];
    assert(total == (long)n * d);
}
