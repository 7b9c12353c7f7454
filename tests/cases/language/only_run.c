// A function whose inputs decide nothing is verified by running it.
#include <assert.h>

static int collatz(unsigned n) {
    int steps = 0;
    for (; n != 1; steps++)
        n = n % 2 ? 3 * n + 1 : n / 2;
    return steps;
}

//~ steps: proved
void steps(void) { assert(collatz(27) == 111); }

//~ steps_bad: violated
void steps_bad(void) { assert(collatz(27) == 110); }

//~ halved: proved
void halved(void) {
    double x = 1;
    for (int i = 0; i < 3; i++)
        x *= x / 2;
    assert(x == 0x1p-7);
}

// The run with zeros passes.
//~ depends_on_an_input: violated
void depends_on_an_input(int x) {
    int cells[2];
    cells[x == 12345] = 1;
    assert(cells[0] == 1);
}

// x86-64 gives this result, and other targets another.
//~ undefined_conversion: not-proved
void undefined_conversion(void) {
    double x = 1e10;
    x *= x;
    assert((int)x < 0);
}
