// Violated: the block did not exist at the label.
//~ make: violated
#include <stdlib.h>

void make(void) {
    int *p;
before:
    p = malloc(sizeof *p);
    if (!p)
        return;
    //@ assert \let q = p; \at(\valid(q), before);
    free(p);
}

//~ valid_until_it_is_freed: proved
void valid_until_it_is_freed(void) {
    int *p = malloc(sizeof *p);
    if (!p)
        return;
before:
    free(p);
    //@ assert \at(\valid(p), before) && !\valid(p);
}

//~ never_freed: violated
//@ ensures \let q = \result; q == \null || \old(\valid(q));
int *never_freed(void) { return malloc(sizeof(int)); }

//~ a_local_that_is_gone: violated
void a_local_that_is_gone(void) {
    int *p;
    {
        int x;
        p = &x;
    inside:;
    }
    //@ assert \valid(\at(p, inside));
}
