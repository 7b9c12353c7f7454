//~ flags: --timeout 5
/* A proof annotation is checked, never trusted. */
#include <assert.h>

//~ right_squeezer: squeezer
void right_squeezer(int a[], int n) {
    int l = 0, r = 0;
    /* @squeezer base 0
     *   if (i > 0) { remove(a, 0); l -= a[0]; r -= a[n - i]; }
     *   else { remove(a, 0); }
     */
    for (int i = 0; i < n; i++) {
        l += a[i];
        r += a[n - i - 1];
    }
    assert(l == r);
}

//~ squeezer_does_not_simulate: not-proved
void squeezer_does_not_simulate(int a[], int n) {
    int l = 0, r = 0;
    /* @squeezer base 2
     *   if (i > 0) { remove(a, 0); l -= a[0]; r -= a[n - i]; }
     *   else { remove(a, 0); }
     */
    for (int i = 0; i < n; i++) {
        l += a[i];
        r += i == 700 ? 0 : a[n - i - 1];
    }
    assert(l == r);
}

//~ squeezer_does_not_shrink: not-proved
void squeezer_does_not_shrink(int a[], int n) {
    int l = 0, r = 0;
    /* @squeezer base 2
     *   l -= 0;
     */
    for (int i = 0; i < n; i++) {
        l += a[i];
        r += i == 700 ? 0 : a[n - i - 1];
    }
    assert(l == r);
}

//~ squeezer_loses_the_fault: not-proved
void squeezer_loses_the_fault(int a[], int n) {
    int seen = 0;
    /* @squeezer base 2
     *   if (i > 0) { remove(a, 0); seen -= 1; } else { remove(a, 0); }
     */
    for (int i = 0; i < n; i++)
        seen += a[i] - a[i] + 1;
    assert(seen < 700);
}

//~ invariant_is_false: not-proved
void invariant_is_false(int a[], int n) {
    int l = 0, r = 0;
    //@ loop invariant l == r;
    for (int i = 0; i < n; i++) {
        l += a[i];
        r += i == 700 ? 0 : a[i];
    }
    assert(l == r);
}
