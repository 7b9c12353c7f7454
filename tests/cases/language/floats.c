// Floating point is exact in counterexamples. A proof knows order, NaN and bounds on each result.
#include <assert.h>
#include <math.h>
#include <stddef.h>
#include <string.h>

//~ bin: proved
int bin(const int counts[static 40], double x) {
    if (!(x >= 0 && x < 250)) return 0;
    return counts[(int)(x / 250 * 40)];
}
//~ bin_of_nan: violated
int bin_of_nan(const int counts[static 40], double x) {
    if (x < 0 || x >= 250) return 0;
    return counts[(int)(x / 250 * 40)];
}
//~ bin_at_the_end: violated
int bin_at_the_end(const int counts[static 10], float x) {
    if (isnan(x) || x < 0 || x > 1) return 0;
    return counts[(int)(x * 10)];
}

// The greatest float below 1, plus 1, rounds to 2.
//~ rounds_up: violated
void rounds_up(float x) { if (x < 1) assert(x + 1 < 2); }
//~ rounds_no_further: proved
void rounds_no_further(float x) { if (x < 1) assert(x + 1 <= 2); }

//~ clamped: proved
int clamped(const int table[static 256], float x) {
    return table[lroundf(fminf(fmaxf(x, 0), 1) * 255)];
}
//~ clamped_by_tests: violated
int clamped_by_tests(const int table[static 256], float x) {
    x = x < 0 ? 0 : x > 1 ? 1 : x;
    return table[(int)floorf(x * 255)];
}

//~ scaled: proved
int scaled(int n, const int a[n], double x, double low, double high) {
    if (n < 1 || !isfinite(high - low) || !(low <= x && x <= high && low < high)) return 0;
    double share = (x - low) / (high - low);
    return share <= 1 ? a[(int)(share * (n - 1))] : 0;
}
//~ scaled_too_far: violated
int scaled_too_far(int n, const int a[n], double share) {
    return n > 0 && share >= 0 && share <= 1 ? a[(int)(share * n)] : 0;
}

//~ segment: proved
size_t segment(float x, const float *knots, size_t n) {
    size_t k = 0;
    if (n < 2 || !(x < knots[n - 1])) return 0;
    while (knots[k + 1] < x) k++;
    return k;
}
//~ segment_past_the_end: violated
size_t segment_past_the_end(float x, const float *knots, size_t n) {
    size_t k = 0;
    if (n < 2) return 0;
    while (knots[k + 1] < x) k++;
    return k;
}

//~ copied: proved
void copied(void) {
    struct { double a[2]; float b; } from = {{0.5, -0.0}, 0.1f}, to;
    memcpy(&to, &from, sizeof to);
    assert(to.a[0] == 0.5 && to.a[1] == 0 && to.b != 0.1);
    memset(&to, 0, sizeof to);
    assert(!to.b);
}
//~ filled: not-proved
void filled(void) { float x = 0; memset(&x, 1, sizeof x); assert(x == 0); }
//~ punned: not-proved
void punned(void) { union { float f; int i; } u = {0}; u.i = 1; assert(u.f == 0); }
//~ sign_of_zero: not-proved
void sign_of_zero(double x) { if (x == 0) assert(1 / x > 0); }
//~ out_of_range: not-proved
void out_of_range(double x) { if (x > 0) assert((int)x >= 0); }
//~ widest: unknown
void widest(long double x) { if (x < 1) assert(x < 2); }
