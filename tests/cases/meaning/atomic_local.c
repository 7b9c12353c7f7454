// Proved: nothing else can reach the atomic local, so it holds what was stored.
#include <assert.h>

void count(void) {
    _Atomic int c = 0;
    c++;
    assert(c == 1);
}
//~ count: proved

void count_bad(void) {
    _Atomic(int) c = 0;
    c += 2;
    assert(c == 1);
}
//~ count_bad: violated

void layout(void) {
    struct pair { char a, b; };
    struct holder { char first; _Atomic struct pair both; };
    assert(sizeof(struct holder) == 4);
}
//~ layout: proved

void still_volatile(void) {
    volatile _Atomic int c = 0;
    assert(c == 0);
}
//~ still_volatile: not-proved
