// With no constructor in view, the state of a machine is one of those that it is given.
#include <assert.h>

struct lexer { char state; };

//~ lexer_step: proved
void lexer_step(struct lexer *l) {
    switch (l->state) {
    case 0: l->state = 1; break;
    case 1: l->state = 2; break;
    case 2: l->state = 0; break;
    default: assert(!"no such state");
    }
}

struct pump { char state; };

//~ pump_step: violated
void pump_step(struct pump *p) {
    switch (p->state) {
    case 0: p->state = 1; break;
    case 1: p->state = 3; break;
    case 2: p->state = 0; break;
    default: assert(!"no such state");
    }
}

struct ring { int items[4], at; void (*on_put)(struct ring *); };
#define NOTIFY(r) do { if ((r)->on_put) (r)->on_put(r); } while (0)

void ring_init(struct ring *r, void (*on_put)(struct ring *)) { r->at = 0; r->on_put = on_put; }
//~ ring_put: proved
void ring_put(struct ring *r, int item) { r->items[r->at] = item; r->at = (r->at + 1) % 4; NOTIFY(r); }
