/* Totals that no first-order invariant can state, proved by squeezers. */
#include <assert.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

int __VERIFIER_nondet_int(void);

//~ flags: --engine squeezer

//~ two_passes: squeezer
void two_passes(const int *a, size_t n) {
    long forward = 0, backward = 0;
    for (size_t i = 0; i < n; i++)
        forward += a[i];
    for (size_t i = n; i > 0; i--)
        backward += a[i - 1];
    assert(forward == backward);
}

//~ two_passes_broken: violated
void two_passes_broken(const int *a, size_t n) {
    long forward = 0, backward = 0;
    for (size_t i = 0; i < n; i++)
        forward += a[i];
    for (size_t i = n; i > 1; i--)
        backward += a[i - 1];
    assert(forward == backward);
}

//~ counts_add_up: squeezer
void counts_add_up(const int *a, int n, int pivot) {
    assert(n >= 0);
    int below = 0, equal = 0, above = 0;
    for (int i = 0; i < n; i++)
        below += a[i] < pivot;
    for (int i = 0; i < n; i++)
        if (a[i] == pivot)
            equal++;
        else if (a[i] > pivot)
            above++;
    assert(below + equal + above == n);
}

//~ counts_add_up_broken: violated
void counts_add_up_broken(const int *a, int n, int pivot) {
    assert(n >= 0);
    int below = 0, equal = 0, above = 0;
    for (int i = 0; i < n; i++)
        below += a[i] <= pivot;
    for (int i = 0; i < n; i++)
        if (a[i] == pivot)
            equal++;
        else if (a[i] > pivot)
            above++;
    assert(below + equal + above == n);
}

//~ dot_product_both_ways: squeezer
void dot_product_both_ways(int n, const int x[n], const int y[n]) {
    long up = 0, down = 0;
    for (int i = 0; i < n; i++)
        up += (long)x[i] * y[i];
    for (int i = n - 1; i >= 0; i--)
        down += (long)y[i] * x[i];
    assert(up == down);
}

//~ dot_product_both_ways_broken: violated
void dot_product_both_ways_broken(int n, const int x[n], const int y[n]) {
    long up = 0, down = 0;
    for (int i = 0; i < n; i++)
        up += (long)x[i] * y[i];
    for (int i = n - 1; i >= 0; i--)
        down += (long)y[i] * x[0];
    assert(up == down);
}

//~ copy_keeps_the_sum: squeezer
void copy_keeps_the_sum(int n, int to[n], const int from[n]) {
    long before = 0, after = 0;
    for (int i = 0; i < n; i++)
        before += from[i];
    for (int i = 0; i < n; i++)
        to[i] = from[i];
    for (int i = 0; i < n; i++)
        after += to[i];
    assert(before == after);
}

//~ copy_keeps_the_sum_broken: violated
void copy_keeps_the_sum_broken(int n, int to[n], const int from[n]) {
    long before = 0, after = 0;
    for (int i = 0; i < n; i++)
        before += from[i];
    for (int i = 0; i < n; i++)
        to[i] = from[i / 2];
    for (int i = 0; i < n; i++)
        after += to[i];
    assert(before == after);
}

//~ sum_of_sums: squeezer
void sum_of_sums(int n, const int a[n], const int b[n]) {
    long left = 0, right = 0, both = 0;
    for (int i = 0; i < n; i++)
        left += a[i];
    for (int i = 0; i < n; i++)
        right += b[i];
    for (int i = 0; i < n; i++)
        both += (long)a[i] + b[i];
    assert(both == left + right);
}

//~ sum_of_sums_broken: violated
void sum_of_sums_broken(int n, const int a[n], const int b[n]) {
    long left = 0, right = 0, both = 0;
    for (int i = 0; i < n; i++)
        left += a[i];
    for (int i = 0; i < n; i++)
        right += b[i];
    for (int i = 0; i < n; i++)
        both += (long)a[i] + a[i];
    assert(both == left + right);
}

//~ checksum_cancels: squeezer
void checksum_cancels(const uint8_t *data, size_t n) {
    uint8_t parity = 0;
    for (size_t i = 0; i < n; i++)
        parity ^= data[i];
    for (size_t i = 0; i < n; i++)
        parity ^= data[n - 1 - i];
    assert(parity == 0);
}

//~ checksum_cancels_broken: violated
void checksum_cancels_broken(const uint8_t *data, size_t n) {
    uint8_t parity = 0;
    for (size_t i = 0; i < n; i++)
        parity |= data[i];
    for (size_t i = 0; i < n; i++)
        parity ^= data[n - 1 - i];
    assert(parity == 0);
}

//~ digits_of_a_string: squeezer
void digits_of_a_string(const char *s) {
    size_t digits = 0, others = 0, length = 0;
    for (size_t i = 0; s[i]; i++)
        if (s[i] >= '0' && s[i] <= '9')
            digits++;
    for (; s[length]; length++)
        if (s[length] < '0' || s[length] > '9')
            others++;
    assert(digits + others == length);
}

//~ digits_of_a_string_broken: violated
void digits_of_a_string_broken(const char *s) {
    size_t digits = 0, others = 0, length = 0;
    for (size_t i = 0; s[i]; i++)
        if (s[i] >= '0' && s[i] <= '9')
            digits++;
    for (; s[length]; length++)
        if (s[length] < '0' || s[length] >= '9')
            others++;
    assert(digits + others == length);
}

//~ inputs_read_in_a_loop: squeezer
void inputs_read_in_a_loop(int n) {
    assert(n > 0);
    int a[n];
    long total = 0;
    for (int i = 0; i < n; i++) {
        a[i] = __VERIFIER_nondet_int();
        total += a[i];
    }
    for (int i = 0; i < n; i++)
        total -= a[i];
    assert(total == 0);
}

//~ inputs_read_in_a_loop_broken: violated
void inputs_read_in_a_loop_broken(int n) {
    assert(n > 0);
    int a[n];
    long total = 0;
    for (int i = 0; i < n; i++) {
        a[i] = __VERIFIER_nondet_int();
        total += a[i];
    }
    for (int i = 0; i < n; i++)
        total -= a[0];
    assert(total == 0);
}

//~ every_cell_holds_the_size: squeezer
void every_cell_holds_the_size(int *a, int n) {
    for (int i = 0; i < n; i++)
        a[i] = n;
    for (int i = 0; i < n; i++)
        assert(a[i] == n);
}

//~ every_cell_holds_the_size_broken: violated
void every_cell_holds_the_size_broken(int *a, int n) {
    for (int i = 0; i < n; i++)
        a[i] = n - (i == 3);
    for (int i = 0; i < n; i++)
        assert(a[i] == n);
}
