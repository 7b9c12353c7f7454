/* Invariants about sums of cells. */
#include <assert.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

//~ four_at_a_time: proved
void four_at_a_time(const int *a, size_t n) {
    long plain = 0, fast = 0;
    size_t i = 0;
    for (size_t k = 0; k < n; k++)
        plain += a[k];
    for (; i + 4 <= n; i += 4)
        fast += (long)a[i] + a[i + 1] + a[i + 2] + a[i + 3];
    for (; i < n; i++)
        fast += a[i];
    assert(plain == fast);
}

//~ four_at_a_time_broken: violated
void four_at_a_time_broken(const int *a, size_t n) {
    long plain = 0, fast = 0;
    size_t i = 0;
    for (size_t k = 0; k < n; k++)
        plain += a[k];
    for (; i + 4 <= n; i += 4)
        fast += (long)a[i] + a[i + 1] + a[i + 2] + a[i + 2];
    for (; i < n; i++)
        fast += a[i];
    assert(plain == fast);
}

//~ two_halves: proved
void two_halves(const int *a, size_t n) {
    long all = 0, low = 0, high = 0;
    for (size_t i = 0; i < n; i++)
        all += a[i];
    for (size_t i = 0; i < n / 2; i++)
        low += a[i];
    for (size_t i = n / 2; i < n; i++)
        high += a[i];
    assert(all == low + high);
}

//~ two_halves_broken: violated
void two_halves_broken(const int *a, size_t n) {
    long all = 0, low = 0, high = 0;
    for (size_t i = 0; i < n; i++)
        all += a[i];
    for (size_t i = 0; i < n / 2; i++)
        low += a[i];
    for (size_t i = (n + 1) / 2; i < n; i++)
        high += a[i];
    assert(all == low + high);
}

//~ histogram_adds_up: proved
void histogram_adds_up(const uint8_t *data, int n) {
    assert(n >= 0);
    int count[4] = {0}, total = 0;
    for (int i = 0; i < n; i++)
        count[data[i] & 3]++;
    for (int value = 0; value < 4; value++)
        total += count[value];
    assert(total == n);
}

//~ histogram_adds_up_broken: violated
void histogram_adds_up_broken(const uint8_t *data, int n) {
    assert(n >= 0);
    int count[4] = {0}, total = 0;
    for (int i = 0; i < n; i++)
        count[data[i] & 3]++;
    for (int value = 0; value < 3; value++)
        total += count[value];
    assert(total == n);
}
