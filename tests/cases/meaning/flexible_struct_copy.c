// Violated: the block is shorter than the struct that is assigned to it.
//~ make: violated
#include <stddef.h>
#include <stdlib.h>

struct text { long n; char tag; char d[]; };

void make(void) {
    struct text *p = malloc(offsetof(struct text, d)), s = {1, 2};
    if (p)
        *p = s;
}

//~ make_with_room: proved
void make_with_room(void) {
    struct text *p = malloc(sizeof *p), s = {1, 2};
    if (p)
        *p = s;
}

//~ set_only_the_members: proved
void set_only_the_members(void) {
    struct text *p = malloc(offsetof(struct text, d));
    if (p)
        p->tag = 2;
}

union node { int kind; long wide[4]; };

//~ short_union: proved
void short_union(void) {
    union node *p = malloc(2 * sizeof(long));
    if (p)
        p->wide[1] = 1;
}
//~ too_short_union: violated
void too_short_union(void) {
    union node *p = malloc(2 * sizeof(long));
    if (p)
        p->wide[2] = 1;
}
