// Smaller extensions of GNU C.
#include <assert.h>

//~ dispatches: proved
void dispatches(unsigned op) { static void *const table[] = {&&one, &&two}; int r; goto *table[op % 2]; one: r = 1; goto end; two: r = 2; end: assert(r == op % 2 + 1); }
//~ falls_into_the_next_label: violated
void falls_into_the_next_label(unsigned op) { void *table[] = {&&one, &&two}; int r; goto *table[op % 2]; one: r = 1; two: r = 2; assert(r == op % 2 + 1); }
//~ dispatches_beyond_the_table: violated
void dispatches_beyond_the_table(unsigned op) { static void *const table[] = {&&one, &&two}; goto *table[op % 3]; one: two:; }
//~ loops_by_address: proved
void loops_by_address(void) { int a[9], i = 0; again: a[i++] = 0; goto *(i < 9 ? &&again : &&end); end:; }
//~ jumps_to_an_input: unknown
void jumps_to_an_input(void **resume) { if (*resume) goto **resume; *resume = &&later; later:; }

struct point { int x, y; };
//~ old_designators: proved
void old_designators(int v) { struct point p = { y: v }; assert(p.x == 0 && p.y == v); }
//~ old_designators_are_no_positions: violated
void old_designators_are_no_positions(int v) { struct point p = { y: v }; assert(p.x == v); }

//~ hints_are_evaluated: proved
void hints_are_evaluated(int v) { int n = 0, *p = __builtin_assume_aligned(&n, 4); assert(__builtin_expect(v, n++) == v); assert(*p == 1); }
//~ hints_are_not_believed: violated
void hints_are_not_believed(int v) { long w = __builtin_expect(v, 1); assert(w == 1); }
//~ a_return_address_is_arbitrary: unknown
void a_return_address_is_arbitrary(void) { assert(!__builtin_return_address(0)); }
