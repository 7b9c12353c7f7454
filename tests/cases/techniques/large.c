/* Constant sizes too large to unroll, and failures that need long arrays. */
#include <assert.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

int __VERIFIER_nondet_int(void);

//~ copies_a_large_array: proved
void copies_a_large_array(void) {
    int a[100000], b[100000];
    for (int i = 0; i < 100000; i++)
        a[i] = __VERIFIER_nondet_int();
    for (int i = 0; i < 100000; i++)
        b[i] = a[i];
    for (int i = 0; i < 100000; i++)
        assert(a[i] == b[i]);
}

//~ copies_a_large_array_broken: violated
void copies_a_large_array_broken(void) {
    int a[100000], b[100000];
    for (int i = 0; i < 100000; i++)
        a[i] = __VERIFIER_nondet_int();
    for (int i = 0; i < 99999; i++)
        b[i] = a[i];
    for (int i = 0; i < 100000; i++)
        assert(a[i] == b[i]);
}

//~ finds_the_least_of_many: proved
void finds_the_least_of_many(const int a[static 50000]) {
    int least = a[0];
    for (int i = 1; i < 50000; i++)
        if (a[i] < least)
            least = a[i];
    for (int i = 0; i < 50000; i++)
        assert(least <= a[i]);
}

//~ finds_the_least_of_many_broken: violated
void finds_the_least_of_many_broken(const int a[static 50000]) {
    int least = a[0];
    for (int i = 1; i < 50000; i++)
        if (a[i] < least && a[i] != -7)
            least = a[i];
    for (int i = 0; i < 50000; i++)
        assert(least <= a[i]);
}

//~ counts_without_wrapping: proved
void counts_without_wrapping(const int *a, int n) {
    uint32_t seen = 0;
    for (int i = 0; i < n; i++)
        seen += a[i] || !a[i];
    assert(n < 0 || seen == (uint32_t)n);
}

//~ counts_without_wrapping_broken: violated
void counts_without_wrapping_broken(const int *a, int n) {
    uint16_t seen = 0;
    for (int i = 0; i < n; i++)
        seen += a[i] || !a[i];
    assert(n < 0 || seen == (uint32_t)n);
}

//~ fits_its_buffer: proved
void fits_its_buffer(const char *s) {
    char line[4096];
    size_t used = 0;
    while (s[used] && used < sizeof line - 1) {
        line[used] = s[used];
        used++;
    }
    line[used] = '\0';
}

//~ fits_its_buffer_broken: violated
void fits_its_buffer_broken(const char *s) {
    char line[4096];
    size_t used = 0;
    while (s[used] && used < sizeof line) {
        line[used] = s[used];
        used++;
    }
    line[used] = '\0';
}
