// The `cleanup` attribute, on each way out of a block.
#include <assert.h>
#include <stdlib.h>

int trace;
static void note(int *digit) { trace = trace % 1000 * 10 + *digit % 10; }
static void zero(int *x) { *x = 0; }
static void release(void *p) { free(*(char **)p); }
#define NOTED __attribute__((cleanup(note))) int
#define OWNED __attribute__((cleanup(release))) char

//~ last_in_first_out: proved
void last_in_first_out(void) { trace = 0; { NOTED a = 1, b = 2; assert(trace == 0); } assert(trace == 21); }
//~ not_in_order_of_declaration: violated
void not_in_order_of_declaration(void) { trace = 0; { NOTED a = 1, b = 2; } assert(trace == 12); }

//~ break_and_continue: proved
void break_and_continue(void) { trace = 0; for (NOTED i = 1;; i++) { NOTED a = 7; switch (i) { case 1: continue; default: break; } break; } assert(trace == 772); }
//~ continue_skips_nothing: violated
void continue_skips_nothing(void) { trace = 0; do { NOTED a = 7; continue; } while (0); assert(trace == 0); }

//~ goto_leaves_some: proved
void goto_leaves_some(void) { trace = 0; { NOTED a = 1; { NOTED b = 2; goto inner; } inner: assert(trace == 2); goto outer; } outer: assert(trace == 21); }
//~ goto_back_leaves_too: violated
void goto_back_leaves_too(void) { int n = 0; trace = 0; again:; NOTED a = 1; if (!n++) goto again; assert(trace == 0); }

static int five(int early) { __attribute__((cleanup(zero))) int x = 5; NOTED a = 1; if (early) return x; NOTED b = 2; return x; }
//~ the_result_comes_first: proved
void the_result_comes_first(int early) { trace = 0; assert(five(early) == 5); assert(trace == (early ? 1 : 21)); }
//~ the_value_of_a_block_comes_first: proved
void the_value_of_a_block_comes_first(void) { trace = 0; assert(({ NOTED a = 3; trace; }) == 0); assert(trace == 3); }

//~ frees_once: proved
int frees_once(void) { OWNED *p = malloc(1); if (!p) return 0; *p = 1; return *p; }
//~ frees_twice: violated
void frees_twice(void) { OWNED *p = malloc(1); free(p); }
//~ uses_what_was_freed: violated
void uses_what_was_freed(void) { char *q; { OWNED *p = malloc(1); q = p; } if (q) *q = 1; }
