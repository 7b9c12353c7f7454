// A constructor or a destructor runs by itself, whoever else calls it.
#include <assert.h>

static int level, order;
__attribute__((constructor)) static void raise_level(void) { level = 9; }
void call_and_undo(void) { raise_level(); level = 0; }

//~ reads_the_level: not-proved
void reads_the_level(void) { assert(level == 0); }

__attribute__((constructor)) static void one(void) { order = 1; }
__attribute__((constructor)) static void two(void) { order = 2; }

//~ main: unknown
int main(void) { assert(level == 9); assert(order == 2); }
