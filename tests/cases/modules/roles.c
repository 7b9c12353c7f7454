// Functions that look like constructors or destructors, and structs that are handed out.
#include <stdlib.h>

#define STACK(name) typedef struct { int n, d[8]; } name; \
    void name##_init(name *s) { s->n = 0; }
#define TOP(s) ((s)->n ? (s)->d[(s)->n - 1] : 0)

STACK(a)
void a_push(a *s) { if (s->n < 8) s->n++; }
//~ kept: proved
int kept(a *s) { return TOP(s); }

STACK(b)
int b_seek(b *s, int k) { s->n = k; return k < 0 || k > 8 ? -1 : 0; }
//~ spoilt_by_a_failed_call: violated
int spoilt_by_a_failed_call(b *s) { return TOP(s); }

STACK(c)
static void item_done(int item) { (void)item; }
void c_delete(c *s) { item_done(s->d[0]); s->n--; }
//~ spoilt_by_a_deletion: violated
int spoilt_by_a_deletion(c *s) { return TOP(s); }

STACK(d)
void d_visit(d *s, void (*visit)(d *)) { int n = s->n; s->n = 9; visit(s); s->n = n; }
//~ spoilt_during_a_callback: not-proved
int spoilt_during_a_callback(d *s) { return TOP(s); }

STACK(e)
void e_push(e *s) { if (s->n < 8) s->n++; }
e *e_default(void) { static e shared = { 99 }; return &shared; }
//~ spoilt_from_the_start: not-proved
int spoilt_from_the_start(e *s) { return TOP(s); }

typedef struct { int row, column; char cells[4][4]; } screen;
void screen_init(screen *s) { s->row = s->column = 0; }
void screen_new_line(screen *s) { s->column = 0; }
void screen_down(screen *s) { if (s->row < 3) s->row++; }
//~ after_a_partial_reset: proved
void after_a_partial_reset(screen *s, char c) { if (s->column < 4) s->cells[s->row][s->column++] = c; }

typedef struct { int *cells; } box;
void box_init(box *b, int *failed) { b->cells = calloc(4, sizeof(int)); *failed = !b->cells; }
//~ after_a_reported_failure: not-violated
int after_a_reported_failure(box *b) { return b->cells[0]; }

typedef struct { int n, d[8], step; } pace;
void pace_init(pace *s) { s->step = 1; }
void pace_reset(pace *s) { s->step = 1; s->n = 0; }
void pace_push(pace *s) { if (s->n < 8) s->n++; }
//~ forgotten_by_init: violated
int forgotten_by_init(pace *s) { return TOP(s); }
