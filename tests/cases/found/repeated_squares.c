/* Each square doubles the product if its factors are not shared. */
#include <assert.h>

//~ flags: --timeout 20

//~ power: proved
void power(const unsigned a[2]) {
    unsigned x = a[0], r = 1;
    for (int i = 0; i < 30; i++) {
        r *= x;
        x *= x;
    }
    assert(r == 0 || a[0] != 0);
}

//~ power_broken: violated
void power_broken(const unsigned a[2]) {
    unsigned x = a[0], r = 1;
    for (int i = 0; i < 30; i++) {
        r *= x;
        x *= x;
    }
    assert(r != 0);
}
