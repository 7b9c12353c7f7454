#include <assert.h>
#include <stddef.h>
#include <stdint.h>

#define MIN(a, b) ((a) < (b) ? (a) : (b))
#define MAX(a, b) ((a) > (b) ? (a) : (b))

//~ total: proved
long total(const int *a, size_t n)
{
    long by_index = 0, by_pointer = 0;

    for (size_t i = 0; i < n; i++)
        by_index += a[i];
    for (const int *p = a, *end = a + n; p < end; p++)
        by_pointer += *p;
    assert(by_index == by_pointer);
    return by_index;
}

//~ total_unrolled: violated
long total_unrolled(const int *a, size_t n)
{
    long plain = 0, even = 0, odd = 0;

    for (size_t i = 0; i < n; i++)
        plain += a[i];
    for (size_t i = 0; i + 1 < n; i += 2) {
        even += a[i];
        odd += a[i + 1];
    }
    assert(plain == even + odd);
    return plain;
}

//~ prefix_sums: proved
/*@ requires n >= 0;
    requires \valid_read(a + (0 .. n - 1)) && \valid(sums + (0 .. n));
    ensures sums[0] == 0;
    ensures \forall integer k; 0 <= k < n ==> sums[k + 1] == sums[k] + a[k]; */
void prefix_sums(long *sums, const int *a, int n)
{
    sums[0] = 0;
    for (int i = 0; i < n; i++)
        sums[i + 1] = sums[i] + a[i];
}

//~ spread: proved
long spread(const int *a, size_t n)
{
    assert(n > 0);

    int lo = a[0], hi = a[0];

    for (size_t i = 1; i < n; i++) {
        lo = MIN(lo, a[i]);
        hi = MAX(hi, a[i]);
    }
    assert(lo <= hi);
    return (long)hi - lo;
}

//~ peak: violated
/*@ requires n > 0 && \valid_read(a + (0 .. n - 1));
    ensures \forall integer k; 0 <= k < n ==> a[k] <= \result;
    ensures \exists integer k; 0 <= k < n && a[k] == \result; */
int peak(const int *a, size_t n)
{
    int best = 0;

    for (size_t i = 0; i < n; i++)
        best = MAX(best, a[i]);
    return best;
}

//~ count_positive: proved
size_t count_positive(const int *a, size_t n)
{
    size_t positive = 0, others = 0;

    for (size_t i = 0; i < n; i++)
        if (a[i] > 0)
            positive++;
    for (size_t i = 0; i < n; i++)
        if (a[i] <= 0)
            others++;
    assert(positive + others == n);
    return positive;
}

//~ dot_product: proved
long dot_product(size_t n, const int16_t x[static n], const int16_t y[static n])
{
    assert(n > 0);

    long xy = 0, yx = 0;

    for (size_t i = 0; i < n; i++) {
        xy += x[i] * y[i];
        yx += y[i] * x[i];
    }
    assert(xy == yx);
    return xy;
}

//~ mean_of_valid: violated
int mean_of_valid(const int *sample, int n)
{
    long sum = 0;
    int used = 0;

    if (n <= 0)
        return 0;
    for (int i = 0; i < n; i++) {
        if (sample[i] < 0)
            continue;
        sum += sample[i];
        used++;
    }
    return (int)(sum / used);
}
