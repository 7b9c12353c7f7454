// violated: n = 1, start = 1, count = INT_MAX gives a null `end`; the guard keeps `start + count` from being computed.
//~ untaken_arm_guard: violated
#include <assert.h>
#include <limits.h>
#include <stddef.h>

/*@ requires 0 <= start <= n && 0 <= count;
    requires \valid(a + (0 .. n - 1)); */
void untaken_arm_guard(int *a, int n, int start, int count) {
    int *end = count <= n - start ? &a[start + count] : NULL;
    if (!end)
        assert(count <= INT_MAX - start);
}

//~ the_guard_holds: proved
/*@ requires 0 <= start <= n && 0 <= count;
    requires \valid(a + (0 .. n - 1)); */
void the_guard_holds(int *a, int n, int start, int count) {
    int *end = count <= n - start ? &a[start + count] : NULL;
    if (end)
        assert(count <= INT_MAX - start);
}
