// Ghost variables and code.
#include <assert.h>

//@ ghost int locks = 0;

//~ lock: proved
//@ requires locks == 0; assigns locks; ensures locks == 1;
void lock(void) { /*@ ghost locks++; */ }
//@ requires locks == 1; assigns locks; ensures locks == 0;
void unlock(void);
//~ locks_in_turn: proved
//@ requires locks == 0;
void locks_in_turn(void) { lock(); unlock(); lock(); }
//~ locks_twice: violated
//@ requires locks == 0;
void locks_twice(void) { lock(); lock(); }

//~ counts_steps: proved
void counts_steps(int n) {
    //@ ghost int steps = 0, seen[2] = {0};
    for (int i = 0; i < n; i += 2) { /*@ ghost steps++; if (i) seen[1] = 1; */ }
    //@ assert n <= 2 * steps && seen[0] == 0;
}
//~ miscounts_steps: violated
void miscounts_steps(int n) {
    //@ ghost int steps = 0;
    for (int i = 0; i < n; i += 2) { /*@ ghost steps++; */ }
    //@ assert n <= steps;
}

int level;
//~ c_sees_no_ghost: proved
void c_sees_no_ghost(void) { level = 1; /*@ ghost int level = 2; */ assert(level == 1); /*@ assert level == 2; */ }
//~ a_ghost_writes_no_c_variable: violated
void a_ghost_writes_no_c_variable(void) { int x = 0; /*@ ghost x = 1; */ assert(x == 1); }
//~ a_ghost_writes_through_no_pointer: violated
void a_ghost_writes_through_no_pointer(void) { int x = 0; /*@ ghost int *p = &x; *p = 1; */ assert(x == 1); }
//~ a_ghost_never_returns: violated
void a_ghost_never_returns(void) { int x = 0; /*@ ghost return; */ assert(x == 1); }
//~ a_ghost_gives_no_value: not-proved
void a_ghost_gives_no_value(void) { int x = ({ 0; /*@ ghost 1; */ }); assert(x == 1); }
//~ a_ghost_is_checked: violated
void a_ghost_is_checked(void) { int a[2] = {0}, i = 2; /*@ ghost int last = a[i]; */ }

static void unread(void) { /*@ ghost while (locks < 2) locks++; */ }
//~ unread_code_may_write_any_ghost: not-proved
//@ requires locks == 0; ensures locks == 0;
void unread_code_may_write_any_ghost(void) { unread(); }
