// Each struct but the first reaches other code with a broken invariant, in a way of its own.
#include <stdlib.h>

#define STACK(name)                                                  \
    struct name { int len, items[8]; };                              \
    void name##_init(struct name *s) { s->len = 0; }                 \
    void name##_push(struct name *s) { s->len += s->len < 8; }       \
    int name##_top(struct name *s) { return s->len ? s->items[s->len - 1] : 0; }

//~ sound_top: proved
STACK(sound)
void sound_lend(struct sound *s, void (*f)(struct sound *), void (*g)(void)) { f(s); g(); }

//~ pool_top: not-proved
STACK(pool)
static struct pool all[2];
struct pool *pool_take(unsigned i) { all[i % 2].len = 0; return &all[i % 2]; }
void pool_spoil(void) { all[1].len = 9; }

//~ shared_top: not-proved
STACK(shared)
struct shared the_shared;
void shared_spoil(void) { the_shared.len = 9; }

//~ given_top: not-proved
STACK(given)
static struct given the_given = { 9 };
void given_spoil(struct given **out) { *out = &the_given; }

//~ enrolled_top: not-proved
STACK(enrolled)
void enrol(struct enrolled *);
void enrolled_spoil(void) { struct enrolled *s = malloc(sizeof *s); if (s) { s->len = 0; enrol(s); s->len = 9; } }

//~ second_top: not-proved
STACK(second)
void second_spoil(void (*f)(struct second *, int)) { struct second pair[2] = { { 0 }, { 9 } }; f(pair, 2); }

//~ embedded_top: not-proved
STACK(embedded)
struct outer { int id; struct embedded s; };
void embedded_spoil(struct outer *o, void (*f)(struct outer *)) { o->s.len = 9; f(o); o->s.len = 0; }

//~ behind_top: not-proved
STACK(behind)
struct event { struct behind *source; };
void behind_spoil(struct behind *s, void (*f)(struct event *)) { struct event e = { s }; s->len = 9; f(&e); s->len = 0; }

//~ earlier_top: not-proved
STACK(earlier)
void earlier_spoil(struct earlier *s, void (*f)(struct earlier *), void (*g)(void)) { f(s); s->len = 9; g(); s->len = 0; }

//~ bytes_top: not-proved
STACK(bytes)
void bytes_spoil(struct bytes *s, void (*read)(void *, size_t)) { read(s, sizeof *s); }

//~ stated_top: not-proved
STACK(stated)
/*@ requires \valid(s); assigns s->len; ensures s->len == 9; */
void set_nine(struct stated *s);
void stated_spoil(struct stated *s) { set_nine(s); }

//~ derived_top: not-proved
STACK(derived)
struct base { int kind; };
struct whole { struct base base; struct derived s; };
void derived_spoil(struct base *b) { b->kind = 1; ((struct whole *)b)->s.len = 9; }

//~ later_top: not-proved
STACK(later)
void tick(void), take(struct later *);
void later_spoil(void) { struct later *s = 0; tick(); while (!s) s = malloc(sizeof *s); take(s); }

//~ hidden_top: not-proved
STACK(hidden)
void hidden_spoil(struct hidden *s, void (*read)(void **)) { void *bytes = s; read(&bytes); }

//~ member_top: not-proved
STACK(member)
struct request { int *count; };
void member_spoil(struct member *s, void (*serve)(struct request *)) { struct request r = { &s->len }; serve(&r); }
