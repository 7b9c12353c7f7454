/* C leaves the left shift of a negative value undefined, so no counterexample may rely on one. */
#include <assert.h>

//~ only_after_a_negative_shift: unknown
int only_after_a_negative_shift(signed char c) {
    int doubled = c << 1;
    assert(doubled >= 0);
    return doubled;
}

//~ also_after_a_natural_shift: violated
int also_after_a_natural_shift(signed char c) {
    int doubled = c << 1;
    assert(doubled > 0); //~ fails assert
    return doubled;
}

//~ whatever_the_sign: proved
int whatever_the_sign(signed char c) {
    int doubled = c << 1;
    assert(doubled == 2 * c);
    return doubled;
}

//~ mask: proved
void mask(void) {
    int high = ~0 << 4;
    assert(high == -16);
}

//~ wrong_mask: violated
void wrong_mask(void) {
    int high = ~0 << 4;
    assert(high == -15); //~ fails assert
}
