// violated: i = INT_MAX reads through a null pointer; `i + 1` is in the arm not taken, so nothing overflows.
//~ untaken_arm_overflow: violated
#include <limits.h>
#include <stddef.h>

int untaken_arm_overflow(int i) {
    int ring[4] = {0};
    int *next = i < INT_MAX ? &ring[(i + 1) & 3] : NULL;
    return *next;
}

//~ either_arm: proved
int either_arm(int i) {
    int ring[4] = {0}, spare = 0;
    int *next = i < INT_MAX ? &ring[(i + 1) & 3] : &spare;
    return *next;
}
