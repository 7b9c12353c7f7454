// Proved: the only input that fails the assertion has overflowed before it.
//~ next: proved
#include <assert.h>
#include <limits.h>

void use(int);

void next(int x) {
    use(x + 1);
    assert(x != INT_MAX);
}

//~ next_without_the_sum: violated
void next_without_the_sum(int x) {
    use(x);
    assert(x != INT_MAX);
}

//~ converted_to_a_float: proved
void converted_to_a_float(int x) {
    double d;
    d = x + 1;
    assert(x != INT_MAX);
}

//~ in_an_arm: proved
void in_an_arm(int x) {
    use(x > 0 ? x + 1 : 0);
    assert(x != INT_MAX);
}
//~ in_the_other_arm: violated
void in_the_other_arm(int x) {
    use(x > 0 ? 0 : x + 1);
    assert(x != INT_MAX);
}
