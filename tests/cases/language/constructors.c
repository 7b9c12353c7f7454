// Constructors run before `main`, and destructors after it, by priority.
//~ flags: --entry main
#include <assert.h>
#include <stdlib.h>

static int stage;
__attribute__((constructor)) static void third(void) { assert(stage == 2); stage = 3; }
__attribute__((constructor(102))) static void second(void) { assert(stage == 1); stage = 2; }
__attribute__((constructor(101))) static void first(void) { assert(stage == 0); stage = 1; }
__attribute__((destructor(101))) static void last(void) { assert(stage == 5); }
__attribute__((destructor)) static void next_to_last(void) { assert(stage == 4); stage = 5; }

//~ main: proved
int main(int count, char **words) {
    assert(stage == 3);
    stage = 4;
    if (count > 1) exit(1);
    return 0;
}
