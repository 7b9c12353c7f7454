// Each struct has a twin with one slip.
#include <stdlib.h>

typedef struct { int *items; size_t count, room; } vec;
void vec_init(vec *v) { v->items = NULL; v->count = v->room = 0; }
void vec_free(vec *v) { free(v->items); }
//~ vec_push: proved
int vec_push(vec *v, int x) {
    if (v->count == v->room) {
        if (v->room > 1000) return -1;
        int *more = realloc(v->items, (v->room + 4) * sizeof(int));
        if (!more) return -1;
        v->items = more;
        v->room += 4;
    }
    v->items[v->count++] = x;
    return 0;
}

// A guess that `cells` has `size` elements would hide this.
typedef struct { int *cells; int size; } row;
int row_init(row *r, int size) {
    if (size < 1 || size > 99 || !(r->cells = calloc(size - 1, sizeof(int)))) return -1;
    r->size = size;
    return 0;
}
//~ allocated_too_short: violated
int allocated_too_short(row *r, int i) { return i >= 0 && i < r->size ? r->cells[i] : 0; }

typedef struct { size_t bits; unsigned *words; } set;
set *set_create(size_t bits) {
    set *s = bits < 1000 ? malloc(sizeof *s) : NULL;
    if (!s || !(s->words = calloc((bits + 31) / 32, sizeof(unsigned)))) return NULL;
    s->bits = bits;
    return s;
}
//~ word_of: proved
unsigned word_of(const set *s, size_t bit) { return bit < s->bits ? s->words[bit / 32] : 0; }
//~ word_past_the_end: violated
unsigned word_past_the_end(const set *s, size_t bit) { return bit <= s->bits ? s->words[bit / 32] : 0; }

typedef struct { int next[8]; } chain;
void chain_init(chain *c) { for (int i = 0; i < 8; i++) c->next[i] = 0; }
void chain_link(chain *c, unsigned from, unsigned to) { if (from < 8 && to < 8) c->next[from] = to; }
//~ two_hops: proved
int two_hops(const chain *c) { return c->next[c->next[0]]; }

typedef struct { int next[8]; } loose;
void loose_init(loose *c) { for (int i = 0; i < 8; i++) c->next[i] = 0; }
void loose_link(loose *c, unsigned from, unsigned to) { if (from < 8 && to <= 8) c->next[from] = to; }
//~ two_loose_hops: violated
int two_loose_hops(const loose *c) { return c->next[c->next[0]]; }

struct ring { char *cells; size_t size, head; };
//~ with_no_constructor: proved
void with_no_constructor(struct ring *r, char c) {
    r->cells[r->head] = c;
    r->head = r->head + 1 == r->size ? 0 : r->head + 1;
}
