// Jumps, scopes, and the order of evaluation.
#include <assert.h>
#include <setjmp.h>
#include <stdlib.h>

//~ goto_makes_a_loop: proved
int goto_makes_a_loop(const int *a, int n) { int i = 0, s = 0; again: if (i < n) { s += a[i++]; goto again; } return s; }
//~ goto_overruns: violated
int goto_overruns(const int *a, int n) { int i = 0, s = 0; again: if (i <= n) { s += a[i++]; goto again; } return s; }

//~ goto_after_a_declaration: proved
void goto_after_a_declaration(int c) { int x = 1; if (c) goto end; c = 2; end: assert(x == 1); }
//~ goto_past_a_declaration: violated
void goto_past_a_declaration(void) { for (int i = 0; i < 2; i++) { if (i) goto end; int x = 1; end: assert(x == 1); } }

//~ continue_runs_the_step: proved
void continue_runs_the_step(int n) { int i, j = 0; for (i = 0; i < n; i++, j++) switch (i) { case 1: continue; default: break; } assert(i == j); }
//~ continue_skips_the_rest: violated
void continue_skips_the_rest(int n) { int i, j = 0; for (i = 0; i < n; i++) { switch (i) { case 1: continue; } j++; } assert(i == j); }

//~ default_in_the_middle: proved
void default_in_the_middle(int k) { int v = 0; switch (k) { case 1: v = 1; default: v++; case 5 ... 7: v++; } assert(v == (k == 1 ? 3 : k >= 5 && k <= 7 ? 1 : 2)); }
//~ switch_skips_an_initialiser: violated
void switch_skips_an_initialiser(int k) { switch (k) { int v = 1; case 1: assert(v == 1); } }

//~ short_circuits_skip_effects: proved
void short_circuits_skip_effects(int c) { int x = 0, r = c && ++x; assert(x == (c != 0) && r == x); }
//~ bitwise_and_does_not: violated
void bitwise_and_does_not(int c) { int x = 0, r = c & ++x; assert(x == (c != 0) || r); }

//~ postfix_gives_the_old_value: proved
void postfix_gives_the_old_value(int x) { int y = x, a[2], *p = a; *p++ = x++; *p = (x--, x); assert(a[0] == y && a[1] == y); }
//~ prefix_gives_the_new_one: violated
void prefix_gives_the_new_one(int x) { int y = x, z = ++x; assert(z == y); }

//~ statement_expression: proved
void statement_expression(int a, int b) { int m = ({ int x = a, y = b; x > y ? x : y; }); assert(m >= a && m >= b); }
//~ wrong_statement_expression: violated
void wrong_statement_expression(int a, int b) { int m = ({ int x = a, y = b; x < y ? x : y; }); assert(m >= a); }

//~ exit_ends_the_run: proved
int exit_ends_the_run(int d) { if (d == 0) exit(1); return 7 / d; }
//~ a_call_need_not: violated
int a_call_need_not(int d) { if (d == 0) abs(1); return 7 / d; }

static int counter;
static int next(void) { return ++counter; }
static int nonzero(int d) { if (d == 0) abort(); return d; }

//~ sequenced_calls: proved
void sequenced_calls(void) { counter = 0; int a = next(); int b = next(); assert(a - b == -1); }
//~ unsequenced_calls: unknown
void unsequenced_calls(void) { counter = 0; int d = next() - next(); assert(d == -1); }
//~ read_beside_a_call: unknown
void read_beside_a_call(void) { counter = 0; int d = counter + next(); assert(d == 2); }
//~ update_beside_a_call: unknown
void update_beside_a_call(void) { counter = 0; counter += next(); assert(counter == 2); }
//~ two_writes: unknown
void two_writes(void) { int i = 0; i = i++; assert(i == 0); }
//~ index_beside_its_increment: unknown
void index_beside_its_increment(void) { int a[2] = {5, 5}, i = 0; a[i] = i++; assert(a[0] == 5 || a[1] == 5); }
//~ abort_may_come_second: violated
int abort_may_come_second(int d) { return nonzero(d) + 7 / d; }
//~ chained_assignment: proved
void chained_assignment(void) { int a[2]; a[0] = a[1] = 3; assert(a[0] == 3 && a[1] == 3); }

//~ returns_twice: unsupported
void returns_twice(jmp_buf where) { int x = 0; if (setjmp(where)) assert(x == 0); x = 1; longjmp(where, 1); }
