/* A squeezer removes all the cells that one iteration takes, or other cells from each array. */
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

//~ mirrored_copy_keeps_the_parity: squeezer
void mirrored_copy_keeps_the_parity(const unsigned *a, unsigned *b, int n) {
    unsigned before = 0, after = 0;
    for (int i = 0; i < n; i++)
        b[i] = a[n - 1 - i];
    for (int i = 0; i < n; i++)
        before ^= a[i];
    for (int i = 0; i < n; i++)
        after ^= b[i];
    assert(before == after);
}

//~ mirrored_copy_keeps_the_parity_broken: violated
void mirrored_copy_keeps_the_parity_broken(const unsigned *a, unsigned *b, int n) {
    unsigned before = 0, after = 0;
    for (int i = 0; i < n; i++)
        b[i] = a[(n - 1 - i) & ~1];
    for (int i = 0; i < n; i++)
        before ^= a[i];
    for (int i = 0; i < n; i++)
        after ^= b[i];
    assert(before == after);
}

//~ interleaving_keeps_the_sum: squeezer
void interleaving_keeps_the_sum(int n, const int a[n], const int b[n], int c[2 * n]) {
    long total = 0;
    for (int i = 0; i < n; i++) {
        c[2 * i] = a[i];
        c[2 * i + 1] = b[i];
    }
    for (int i = 0; i < 2 * n; i++)
        total += c[i];
    for (int i = 0; i < n; i++)
        total -= (long)a[i] + b[i];
    assert(total == 0);
}

//~ interleaving_keeps_the_sum_broken: violated
void interleaving_keeps_the_sum_broken(int n, const int a[n], const int b[n], int c[2 * n]) {
    long total = 0;
    for (int i = 0; i < n; i++) {
        c[2 * i] = a[i];
        c[2 * i + 1] = b[i / 2];
    }
    for (int i = 0; i < 2 * n; i++)
        total += c[i];
    for (int i = 0; i < n; i++)
        total -= (long)a[i] + b[i];
    assert(total == 0);
}

//~ a_total_outlives_its_array: squeezer
void a_total_outlives_its_array(const int *a, const int *b, int n) {
    long first = 0, again = 0, other = 0;
    for (int i = 0; i < n; i++)
        first += a[i];
    for (int i = n; i > 0; i--)
        again += (long)a[i - 1] + b[i - 1];
    for (int i = 0; i < n; i++)
        other += b[i];
    assert(again == first + other);
}

//~ a_total_outlives_its_array_broken: violated
void a_total_outlives_its_array_broken(const int *a, const int *b, int n) {
    long first = 0, again = 0, other = 0;
    for (int i = 0; i < n; i++)
        first += a[i];
    for (int i = n; i > 0; i--)
        again += (long)a[i - 1] + b[i - 1];
    for (int i = 0; i < n; i++)
        other += b[i > 2 ? 2 : i];
    assert(again == first + other);
}
