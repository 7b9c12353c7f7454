/* Library functions report through errno, so the code that handles an error is not dead. */
#include <errno.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

//~ after_strtol: not-proved
int after_strtol(const char *text) {
    int counts[2] = {0};
    errno = 0;
    strtol(text, NULL, 10);
    return counts[errno == ERANGE ? 2 : 0];
}

//~ after_strtol_in_bounds: proved
int after_strtol_in_bounds(const char *text) {
    int counts[2] = {0};
    errno = 0;
    strtol(text, NULL, 10);
    return counts[errno == ERANGE ? 1 : 0];
}

//~ after_read: not-proved
int after_read(int descriptor) {
    char bytes[2] = {0};
    errno = 0;
    read(descriptor, bytes, 2);
    return bytes[errno ? 2 : 0];
}

//~ after_log: not-proved
int after_log(double x) {
    int counts[2] = {0};
    errno = 0;
    log(x);
    return counts[errno ? 2 : 0];
}

//~ after_malloc: not-violated
void after_malloc(void) {
    errno = 0;
    int *cell = malloc(sizeof *cell);
    if (errno != 0) return;
    *cell = 1;
    free(cell);
}

//~ after_strlen: proved
int after_strlen(const char *text) {
    int counts[2] = {0};
    errno = 0;
    strlen(text);
    return counts[errno ? 2 : 0];
}
