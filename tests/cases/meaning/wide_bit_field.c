// Violated: in GNU C the sum has the 40 bits of the bit-field, so it wraps to 0.
#include <assert.h>

struct counter { unsigned long long x : 40; };

void next(void) {
    struct counter c = {0xFFFFFFFFFF};
    assert(c.x + 1 != 0);
}
//~ next: violated

struct widths { unsigned long long a : 33, b : 40, c : 32, d : 31, e : 64; long long s : 40; };

void wraps_at_its_width(void) {
    struct widths w = {0x100000, 0x100000, 0xFFFFFFFF, 0, 0, -1};
    assert(w.a * w.a == 0 && w.a * w.b == 0 && w.a * 0x100000ULL != 0);
    assert((w.b << 20) == 0 && -w.b == 0xFFFFF00000 && ~w.a == 0x1FFEFFFFF);
    assert((unsigned long long)w.b << 20 != 0 && sizeof(w.b + 0) == 8);
    assert(w.c + 1 == 0 && w.d - 1 < 0 && w.e - 1 == ~0ULL);
    assert(w.s + w.a == 0xFFFFF && w.s + 0U < 0 && w.s + (w.b - w.b) == 0xFFFFFFFFFF);
    assert((1 ? w.b : w.a) << 20 == 0 && (0, w.b) << 20 == 0 && w.b + -0x100001L < 0);
}
//~ wraps_at_its_width: proved

void updated_at_its_width(void) {
    struct widths w = {.b = 0xFFFFFFFFFF};
    w.b /= -1;
    assert(w.b == 1);
    switch (w.b) {
    case 0x10000000001:
        break;
    default:
        assert(0);
    }
}
//~ updated_at_its_width: proved

void narrow(void) {
    struct { unsigned u : 3; int i : 8; } n = {0, 0};
    assert(({ n.u; }) - 1 < 0 && (n.u ?: n.u) - 1 < 0 && (unsigned)n.u - 1 > 0);
    assert(_Generic(n.u, unsigned: 0, int: 0, default: 1) && _Generic(+n.i, int: 1, default: 0));
    assert(_Generic(n.i, signed char: 1, default: 0));
}
//~ narrow: proved
