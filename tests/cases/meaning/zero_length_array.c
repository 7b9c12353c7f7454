// Proved: the block has room for n elements after the struct.
//~ make: proved
#include <stdlib.h>

struct list { int n; int d[0]; };

void make(size_t n) {
    if (n < 1 || n > 100)
        return;
    struct list *p = malloc(sizeof *p + n * sizeof(int));
    if (p)
        p->d[n - 1] = 1;
    free(p);
}

//~ make_one_short: violated
void make_one_short(size_t n) {
    if (n < 1 || n > 100)
        return;
    struct list *p = malloc(sizeof *p + n * sizeof(int));
    if (p)
        p->d[n] = 1;
}

struct body { int n; int d[1]; };
struct packet { long id; struct body body; };

//~ nested: proved
void nested(void) {
    struct packet *p = malloc(sizeof *p + 4 * sizeof(int));
    if (p)
        p->body.d[4] = 1;
}
//~ nested_one_short: violated
void nested_one_short(void) {
    struct packet *p = malloc(sizeof *p + 4 * sizeof(int));
    if (p)
        p->body.d[5] = 1;
}

//~ an_array_of_them: proved
void an_array_of_them(void) {
    struct body *p = malloc(3 * sizeof *p);
    if (p)
        p[2].d[0] = 1;
}
//~ past_an_array_of_them: violated
void past_an_array_of_them(void) {
    struct body *p = malloc(3 * sizeof *p);
    if (p)
        p[3].d[0] = 1;
}
