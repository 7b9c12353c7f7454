// glibc's `error` exits unless its status is zero.
#include <error.h>

//~ exits: proved
int exits(int d) {
    if (d == 0)
        error(1, 0, "no divisor");
    return 1 / d;
}
//~ only_warns: violated
int only_warns(int d) {
    if (d == 0)
        error(0, 0, "no divisor");
    return 1 / d;
}
