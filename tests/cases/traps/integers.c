#include <assert.h>
#include <stddef.h>
#include <stdint.h>

typedef unsigned char u8;
typedef long wide;
#define TWICE(x) x * 2
#define BOTH(p, q) ((p) && q)

//~ unsigned_countdown: violated
int unsigned_countdown(const int *a, size_t n) {
    int last = 0;
    for (size_t i = n - 1; i >= 0; i--)
        last = a[i];
    return last;
}

//~ empty_minus_one: violated
int empty_minus_one(const int *a, size_t n) {
    for (size_t i = 0; i < n - 1; i++)
        if (a[i] > a[i + 1])
            return 0;
    return 1;
}

//~ countdown_done_right: proved
int countdown_done_right(const int *a, size_t n) {
    int last = 0;
    for (size_t i = n; i-- > 0;)
        last = a[i];
    return last;
}

//~ division_truncates: proved
void division_truncates(int x) {
    if (x == -7)
        assert(x / 2 == -3 && x % 2 == -1);
}

//~ remainder_may_be_negative: violated
void remainder_may_be_negative(int x) {
    int r = x % 2;
    assert(r == 0 || r == 1);
}

//~ mixed_comparison: violated
void mixed_comparison(void) {
    int s = -1;
    unsigned u = 1;
    assert(s < u);
}

//~ typedef_casts: proved
void typedef_casts(int x) {
    if (x == 300) {
        assert((u8)(x) == 44);
        assert((wide)-x == -300);
    }
}

//~ parenthesised_and: proved
void parenthesised_and(int i, int n) {
    if (BOTH(i, n > 0))
        assert(i != 0 && n > 0);
}

//~ macros_are_textual: proved
void macros_are_textual(void) {
    int v = TWICE(1 + 1);
    assert(v == 3);
}

//~ histogram_of_signed_chars: violated
int histogram_of_signed_chars(const char *s, size_t n) {
    int count[256] = {0};
    for (size_t i = 0; i < n; i++)
        count[s[i]] = 1;
    return count['a'];
}

//~ mean_of_nothing: violated
int mean_of_nothing(const uint8_t *a, int n) {
    int sum = 0;
    for (int i = 0; i < n; i++)
        sum += a[i];
    return sum / n;
}
