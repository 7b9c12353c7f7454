// A check that every run overflows before is not proved, since the proof would cover no run.
#include <assert.h>
#include <limits.h>

int past_the_largest(void) {
    int v[2] = {0}, x = INT_MAX;
    x++;
    return v[x];
}
//~ past_the_largest: unknown

int up_to_the_largest(void) {
    int v[2] = {0}, x = INT_MAX - 1;
    x++;
    return v[x - INT_MAX];
}
//~ up_to_the_largest: proved

void true_of_the_integers(int x) {
    if (x == INT_MAX)
        assert(x + 1 > x);
}
//~ true_of_the_integers: unknown

void overflows_sometimes(int x) {
    int y = x + 1;
    assert(y > x);
}
//~ overflows_sometimes: proved

/*@ requires x > 2000000000; */
void twice_a_large_input(int x) {
    int y = x + x;
    assert(y > 0);
}
//~ twice_a_large_input: unknown

void doubling(void) {
    int x = 1;
    for (int i = 0; i < 40; i++)
        x *= 2;
    assert(x > 0);
}
//~ doubling: unknown

void long_total(void) {
    int total = 0;
    for (int i = 0; i < 1000; i++)
        total += 3000000;
    assert(total >= 0);
}
//~ long_total: unknown

int ends_only_by_overflow(void) {
    int v[2] = {0};
    for (int i = 1; i > 0; i++)
        v[0] = i;
    return v[9];
}
//~ ends_only_by_overflow: unknown
