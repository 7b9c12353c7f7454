// A stream that is passed in may be a standard one.
#include <stdio.h>

//~ same_stream: unknown
int same_stream(FILE *f) {
    int t[1] = {0};
    return t[f == stdout];
}
//~ either_stream: proved
int either_stream(FILE *f) {
    int t[2] = {0};
    return t[f == stdout];
}
