// Each group of functions has variables of its own, and a twin with one slip.
#include <stdlib.h>

static int stack[100], top;
//~ push: proved
int push(int x) { if (top == 100) return -1; stack[top++] = x; return 0; }
//~ pop: proved
int pop(void) { if (top == 0) return -1; return stack[--top]; }

static int pile[100], height;
//~ push_once_too_often: violated
int push_once_too_often(int x) { if (height > 100) return -1; pile[height++] = x; return 0; }

static const char *digits = "0123456789abcdef";
//~ never_written: proved
char never_written(unsigned value) { return digits[value & 15]; }
//~ never_written_and_short: violated
char never_written_and_short(unsigned value) { return digits[value & 31]; }

//~ static_local: proved
int static_local(void) { static int t[4], turn; if (turn == 4) turn = 0; return t[turn++]; }
//~ static_local_wraps_late: violated
int static_local_wraps_late(void) { static int t[4], turn; if (turn > 4) turn = 0; return t[turn++]; }

static int table[8], chosen;
void notify(void);
void choose(int i) { if (i >= 0 && i < 8) chosen = i; }
//~ after_a_callback: proved
int after_a_callback(void) { notify(); return table[chosen]; }

static int picked;
void pick(int i) { picked = i; notify(); picked = 0; }
//~ during_a_callback: not-proved
int during_a_callback(void) { return table[picked]; }

static int level = 1, *alias = &level;
void set_level(int to) { if (to > 0) *alias = to; }
//~ address_escapes: unknown
int address_escapes(int x) { return x / level; }

static int last;
void note(int i) { last = i; if (i < 0 || i > 7) exit(1); }
//~ runs_at_exit: not-proved
static void runs_at_exit(void) { table[last] = 1; }
void arrange(void) { atexit(runs_at_exit); }

static struct cache { int *cells; } cache;
static void drop(struct cache *c) { free(c->cells); }
void fill(void) { if (!cache.cells) cache.cells = calloc(4, sizeof(int)); }
void empty(void) { drop(&cache); }
//~ freed_through_a_copy: not-proved
int freed_through_a_copy(void) { return cache.cells ? cache.cells[3] : 0; }

static int *slots;
void slots_init(void) { slots = calloc(4, sizeof(int)); if (!slots) abort(); }
//~ only_after_init: not-violated
int only_after_init(void) { return slots[3]; }
//~ past_what_init_gives: violated
int past_what_init_gives(void) { return slots[4]; }
