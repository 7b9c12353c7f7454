/* Where no cell's share can be taken out of a total, a squeezer merges two cells. */
#include <assert.h>
#include <stddef.h>

//~ flags: --engine squeezer

//~ or_both_ways: squeezer
void or_both_ways(const unsigned *a, size_t n) {
    unsigned l = 0, r = 0;
    for (size_t i = 0; i < n; i++) {
        l |= a[i];
        r |= a[n - 1 - i];
    }
    assert(l == r);
}

//~ or_both_ways_broken: violated
void or_both_ways_broken(const unsigned *a, size_t n) {
    unsigned l = 0, r = 0;
    for (size_t i = 0; i < n; i++) {
        l |= a[i];
        r |= a[(n - 1 - i) / 2];
    }
    assert(l == r);
}

//~ and_in_two_passes: squeezer
void and_in_two_passes(const unsigned char *a, int n) {
    unsigned char up = 255, down = 255;
    for (int i = 0; i < n; i++)
        up &= a[i];
    for (int i = n - 1; i >= 0; i--)
        down &= a[i];
    assert(up == down);
}

//~ and_in_two_passes_broken: violated
void and_in_two_passes_broken(const unsigned char *a, int n) {
    unsigned char up = 255, down = 255;
    for (int i = 0; i < n; i++)
        up &= a[i];
    for (int i = n - 1; i > 0; i--)
        down &= a[i];
    assert(up == down);
}

//~ least_from_either_end: squeezer
void least_from_either_end(const int *a, int n) {
    assert(n > 0);
    int up = a[0], down = a[n - 1];
    for (int i = 1; i < n; i++)
        if (a[i] < up)
            up = a[i];
    for (int i = n - 2; i >= 0; i--)
        if (a[i] < down)
            down = a[i];
    assert(up == down);
}

//~ least_from_either_end_broken: violated
void least_from_either_end_broken(const int *a, int n) {
    assert(n > 0);
    int up = a[0], down = a[n - 1];
    for (int i = 1; i < n; i++)
        if (a[i] < up)
            up = a[i];
    for (int i = n - 3; i >= 0; i--)
        if (a[i] < down)
            down = a[i];
    assert(up == down);
}

//~ rotate_keeps_the_greatest: squeezer
void rotate_keeps_the_greatest(int *a, int n) {
    assert(n > 0);
    int before = 0, after = 0;
    for (int i = 0; i < n; i++)
        before = a[i] > before ? a[i] : before;
    int last = a[n - 1];
    for (int i = n - 1; i > 0; i--)
        a[i] = a[i - 1];
    a[0] = last;
    for (int i = 0; i < n; i++)
        after = a[i] > after ? a[i] : after;
    assert(before == after);
}

//~ rotate_keeps_the_greatest_broken: violated
void rotate_keeps_the_greatest_broken(int *a, int n) {
    assert(n > 0);
    int before = 0, after = 0;
    for (int i = 0; i < n; i++)
        before = a[i] > before ? a[i] : before;
    int last = a[n - 1];
    for (int i = n - 1; i > 0; i--)
        a[i] = a[i - 1];
    a[0] = a[n - 1];
    for (int i = 0; i < n; i++)
        after = a[i] > after ? a[i] : after;
    assert(before == after);
}

//~ reverse_keeps_the_greatest: squeezer
void reverse_keeps_the_greatest(int *a, int n) {
    int before = 0, after = 0;
    for (int i = 0; i < n; i++)
        before = a[i] > before ? a[i] : before;
    for (int l = 0, r = n - 1; l < r; l++, r--) {
        int t = a[l];
        a[l] = a[r];
        a[r] = t;
    }
    for (int i = 0; i < n; i++)
        after = a[i] > after ? a[i] : after;
    assert(before == after);
}

//~ reverse_keeps_the_greatest_broken: violated
void reverse_keeps_the_greatest_broken(int *a, int n) {
    int before = 0, after = 0;
    for (int i = 0; i < n; i++)
        before = a[i] > before ? a[i] : before;
    for (int l = 0, r = n - 1; l < r; l++, r--) {
        int t = a[l];
        a[l] = a[r];
        a[r] = a[l];
    }
    for (int i = 0; i < n; i++)
        after = a[i] > after ? a[i] : after;
    assert(before == after);
}
