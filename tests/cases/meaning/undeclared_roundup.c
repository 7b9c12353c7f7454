// Violated: roundup is a macro with the type of its operands, so it may exceed INT_MAX.
#include <assert.h>
#include <limits.h>
#include <sys/param.h>

void pad(long n) {
    if (n < 0 || n > 1L << 40)
        return;
    long r = roundup(n, 8);
    assert(r <= INT_MAX);
}
//~ pad: violated

//~ pad_small: proved
void pad_small(long n) {
    if (n < 0 || n > 1L << 30)
        return;
    long r = roundup(n, 8);
    assert(r <= INT_MAX);
}
