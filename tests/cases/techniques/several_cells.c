/* A squeezer removes all the cells that one iteration takes. */
#include <assert.h>
#include <stddef.h>

//~ flags: --engine squeezer

//~ reverse_keeps_the_parity: squeezer
void reverse_keeps_the_parity(unsigned *a, int n) {
    unsigned before = 0, after = 0;
    for (int i = 0; i < n; i++)
        before ^= a[i];
    for (int i = 0, j = n - 1; i < j; i++, j--) {
        unsigned t = a[i];
        a[i] = a[j];
        a[j] = t;
    }
    for (int i = 0; i < n; i++)
        after ^= a[i];
    assert(before == after);
}

//~ reverse_keeps_the_parity_broken: violated
void reverse_keeps_the_parity_broken(unsigned *a, int n) {
    unsigned before = 0, after = 0;
    for (int i = 0; i < n; i++)
        before ^= a[i];
    for (int i = 0, j = n - 1; i < j; i++, j--) {
        unsigned t = a[i];
        a[i] = a[j];
        a[j] = a[i];
    }
    for (int i = 0; i < n; i++)
        after ^= a[i];
    assert(before == after);
}

//~ reverse_keeps_the_sum: squeezer
void reverse_keeps_the_sum(int *a, int n) {
    long total = 0;
    for (int i = 0; i < n; i++)
        total += a[i];
    for (int i = 0; i < n / 2; i++) {
        int t = a[i];
        a[i] = a[n - 1 - i];
        a[n - 1 - i] = t;
    }
    for (int i = 0; i < n; i++)
        total -= a[i];
    assert(total == 0);
}

//~ reverse_keeps_the_sum_broken: violated
void reverse_keeps_the_sum_broken(int *a, int n) {
    long total = 0;
    for (int i = 0; i < n; i++)
        total += a[i];
    for (int i = 0; i < n / 2; i++) {
        int t = a[i];
        a[i] = a[n - 1];
        a[n - 1 - i] = t;
    }
    for (int i = 0; i < n; i++)
        total -= a[i];
    assert(total == 0);
}

//~ swapping_pairs_keeps_a_count: squeezer
void swapping_pairs_keeps_a_count(int *a, int n, int key) {
    int before = 0, after = 0;
    for (int i = 0; i < n; i++)
        before += a[i] == key;
    for (int i = 0; i + 1 < n; i += 2) {
        int t = a[i];
        a[i] = a[i + 1];
        a[i + 1] = t;
    }
    for (int i = 0; i < n; i++)
        after += a[i] == key;
    assert(before == after);
}

//~ swapping_pairs_keeps_a_count_broken: violated
void swapping_pairs_keeps_a_count_broken(int *a, int n, int key) {
    int before = 0, after = 0;
    for (int i = 0; i < n; i++)
        before += a[i] == key;
    for (int i = 0; i + 1 < n; i += 2) {
        int t = a[i];
        a[i] = a[i + 1];
        a[i + 1] = i < 2 ? t : a[i];
    }
    for (int i = 0; i < n; i++)
        after += a[i] == key;
    assert(before == after);
}

//~ channels_add_up: squeezer
void channels_add_up(int n, const unsigned char rgb[3 * n]) {
    long all = 0, red = 0, others = 0;
    for (int i = 0; i < 3 * n; i++)
        all += rgb[i];
    for (int i = 0; i < n; i++) {
        red += rgb[3 * i];
        others += rgb[3 * i + 1] + rgb[3 * i + 2];
    }
    assert(all == red + others);
}

//~ channels_add_up_broken: violated
void channels_add_up_broken(int n, const unsigned char rgb[3 * n]) {
    long all = 0, red = 0, others = 0;
    for (int i = 0; i < 3 * n; i++)
        all += rgb[i];
    for (int i = 0; i < n; i++) {
        red += rgb[3 * i];
        others += rgb[3 * i + 1] + rgb[2 * i + 2];
    }
    assert(all == red + others);
}

//~ two_lengths: squeezer
void two_lengths(const int *a, int n, const int *b, int m) {
    long total = 0;
    for (int i = 0; i < n; i++)
        total += a[i];
    for (int j = 0; j < m; j++)
        total += b[j];
    for (int i = n - 1; i >= 0; i--)
        total -= a[i];
    for (int j = m - 1; j >= 0; j--)
        total -= b[j];
    assert(total == 0);
}

//~ two_lengths_broken: violated
void two_lengths_broken(const int *a, int n, const int *b, int m) {
    long total = 0;
    for (int i = 0; i < n; i++)
        total += a[i];
    for (int j = 0; j < m; j++)
        total += b[j];
    for (int i = n - 1; i >= 0; i--)
        total -= a[i];
    for (int j = m - 1; j >= (m > 3); j--)
        total -= b[j];
    assert(total == 0);
}
