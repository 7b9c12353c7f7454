// Violated: without <stdbool.h>, true is 0 in a C17 #if, so b[9] is read.
#if true
#define AT 0
#else
#define AT 9
#endif

int at(void) {
    char b[4] = {0};
    return b[AT];
}
//~ at: violated

#include <stdbool.h>
#if true
#define WITH_HEADER 0
#else
#define WITH_HEADER 9
#endif

//~ at_with_header: proved
int at_with_header(void) {
    char b[4] = {0};
    return b[WITH_HEADER];
}
