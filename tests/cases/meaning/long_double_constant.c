// Violated: as a long double the constant is below 1, so it converts to 0.
#include <assert.h>

void whole(void) {
    enum { X = (int)0.99999999999999999L };
    assert(X == 1);
}
//~ whole: not-proved

void beyond_a_double(void) {
    enum { ODD = (long)9007199254740993.0L % 2 };
    assert(ODD == 0);
}
//~ beyond_a_double: not-proved

void tiny(void) {
    char a[1 + (_Bool)1e-400L];
    assert(sizeof a == 1);
}
//~ tiny: not-proved

void rounded_once(void) {
    enum { X = (int)16777217.0000000001f };
    assert(X == 16777216);
}
//~ rounded_once: not-proved

void plain(void) {
    enum { A = (int)2.5L, B = (int)3.0L, C = (int)0x1p4L, D = (int)0.99999999999999999, E = (int)16777217.f };
    assert(A == 2 && B == 3 && C == 16 && D == 1 && E == 16777216);
}
//~ plain: proved

void subnormal(void) {
    enum { X = (_Bool)0x100000000p-1090 };
    assert(X == 1);
}
//~ subnormal: proved
