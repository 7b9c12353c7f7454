// violated: x = 5, y = 0 takes the branch by way of `x >= 5` and fails the assertion.
#include <assert.h>

int dropped_disjunct(int x, int y) {
    int is_large = !(x == 2 || ((x <= 2 || (x != 3 && x != 4)) && x <= 1) || (x >= 3 && (x == 3 || x == 4)));
    if (y || x >= 5)
        assert(y);
    return is_large;
}

int kept_disjunct(int x, int y) {
    int is_large = !(x == 2 || ((x <= 2 || (x != 3 && x != 4)) && x <= 1) || (x >= 3 && (x == 3 || x == 4)));
    if (y || x >= 5)
        assert(y || is_large);
    return is_large;
}
//~ dropped_disjunct: violated
//~ kept_disjunct: proved
