// Violated: argv does not come from malloc.
//~ main: violated
#include <stdlib.h>

int main(int argc, char **argv) {
    free(argv);
    return 0;
}

//~ release: proved
void release(char **list) { free(list); }

//~ free_of_alloca: violated
void free_of_alloca(void) { free(__builtin_alloca(4)); }

static int *scratch(void) { return __builtin_alloca(sizeof(int)); }

//~ alloca_dies_with_its_function: violated
void alloca_dies_with_its_function(void) { *scratch() = 1; }
//~ alloca_outlives_its_block: proved
void alloca_outlives_its_block(void) {
    int *p;
    { p = __builtin_alloca(sizeof *p); }
    *p = 1;
}
