// A check that is off is assumed. If it cannot hold, what comes after it is not proved.
//~ flags: --checks assert
#include <assert.h>

void after_a_sure_fault(int x) {
    int v[2] = {0}, i = 2;
    v[i] = x;
    assert(x == 1);
}
//~ after_a_sure_fault: unknown

void after_a_possible_fault(int i) {
    int v[2] = {0};
    v[i] = 1;
    assert(i < 2);
}
//~ after_a_possible_fault: proved
