/* A constant that is shifted past the sign bit overflows, and no counterexample may rely on that. */
#include <assert.h>

//~ past_the_sign_bit: not-violated
void past_the_sign_bit(void) {
    unsigned top = 2 << 31;
    assert(top == 1);
}

//~ short_of_the_sign_bit: violated
void short_of_the_sign_bit(void) {
    unsigned top = 2 << 29;
    assert(top == 1); //~ fails assert
}
