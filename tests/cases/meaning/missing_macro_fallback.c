// Violated: <limits.h> defines HOST_NAME_MAX as 64 on Linux, so b[200] is out of bounds.
#include <limits.h>

#ifndef HOST_NAME_MAX
#define HOST_NAME_MAX 255
#endif

int at(void) {
    char b[HOST_NAME_MAX + 1] = {0};
    return b[200];
}
//~ at: violated

//~ at_last: proved
int at_last(void) {
    char b[HOST_NAME_MAX + 1] = {0};
    return b[64];
}
