// A block has the bytes that were asked for, whatever type is laid over its start.
#include <assert.h>
#include <stddef.h>
#include <stdlib.h>
#include <string.h>

struct header { int count, flags; };
struct text { long n; char tag; char d[]; };
union value { int kind; long wide[2]; };

//~ data_after_a_header: proved
void data_after_a_header(void) {
    struct header *h = malloc(sizeof *h + 3 * sizeof(int));
    if (h)
        ((int *)(h + 1))[2] = 1;
}
//~ past_the_data: violated
void past_the_data(void) {
    struct header *h = malloc(sizeof *h + 3 * sizeof(int));
    if (h)
        ((int *)(h + 1))[3] = 1;
}

//~ size_of_the_pointer: violated
void size_of_the_pointer(void) {
    struct { long a, b; } *p = malloc(sizeof p);
    if (!p)
        return;
    p->a = 1;
    p->b = 2; //~ fails bounds
}

//~ clears_four_unions: proved
void clears_four_unions(void) {
    union value *p = malloc(4 * sizeof *p);
    if (p)
        memset(p, 0, 4 * sizeof *p);
}
//~ clears_five: violated
void clears_five(void) {
    union value *p = malloc(4 * sizeof *p);
    if (p)
        memset(p, 0, 5 * sizeof *p);
}

//~ clears_a_short_block_in_a_loop: violated
void clears_a_short_block_in_a_loop(void) {
    for (int i = 0; i < 2; i++) {
        struct text *p = malloc(offsetof(struct text, d));
        if (p)
            memset(p, 0, sizeof *p);
    }
}

struct one { int n, d[1]; };

//~ copies_what_follows: not-proved
void copies_what_follows(void) {
    struct one *p = malloc(2 * sizeof *p), copy[2];
    if (!p)
        return;
    p->n = p->d[0] = 1;
    p->d[1] = p->d[2] = 2;
    memcpy(copy, p, sizeof copy);
    assert(copy[1].n == 1);
}

//~ steps_back_to_the_tag: not-violated
int steps_back_to_the_tag(void) {
    struct text *p = calloc(1, sizeof *p + 4);
    return p ? p->d[-1] : 0;
}

//~ first_member_by_a_cast: proved
int first_member_by_a_cast(void) { struct header h = {1, 0}; return 1 / *(int *)&h; }
//~ second_member_by_a_cast: unknown
int second_member_by_a_cast(void) { struct header h = {1, 0}; return ((int *)&h)[1]; }
