// Violated: under NDEBUG the decrement is not made, so a[4] is read.
#define NDEBUG
#include <assert.h>

int last(void) {
    int i = 4, a[4] = {0};
    assert(--i == 3);
    return a[i];
}
//~ last: violated

//~ unmoved: proved
int unmoved(void) {
    int i = 3, a[4] = {0};
    assert(++i == 4);
    return a[i];
}

//~ still_checked: violated
void still_checked(int i) {
    int j = i & 7;
    assert(++j < 8);
}

static int step(int *i) { return --*i; }

//~ through_call: violated
int through_call(void) {
    int i = 4, a[4] = {0};
    assert(step(&i) == 3);
    return a[i];
}

//~ through_pointer: violated
int through_pointer(void) {
    int i = 4, a[4] = {0}, (*move)(int *) = step;
    assert((*move)(&i) == 3);
    return a[i];
}

//~ opening: proved
int opening(int i) {
    assert((unsigned)(i) < 4);
    int a[4] = {0};
    return a[i];
}

#include <string.h>

//~ opening_with_strlen: proved
int opening_with_strlen(const char *s, unsigned n) {
    assert(strlen(s) > 0);
    assert(n > 0);
    return s[1] / n;
}

#undef NDEBUG
#include <assert.h>

//~ included_again: proved
int included_again(void) {
    int i = 4, a[4] = {0};
    assert(--i == 3);
    return a[i];
}
