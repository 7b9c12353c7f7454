// A pointer that is made from an integer keeps its value, though its target is not tracked.
#include <assert.h>
#include <stdint.h>

static void *wrapped(int number) { return (void *)(intptr_t)number; }

//~ round_trip: proved
void round_trip(int x) {
    char *p = wrapped(x);
    assert((int)(intptr_t)p == x && !p == !x && (uintptr_t)(p + 1) == (uintptr_t)p + 1);
}

//~ round_trip_bad: violated
void round_trip_bad(int x) {
    void *p = wrapped(x);
    assert(p != (void *)-1);
}

//~ used: unknown
int used(uintptr_t address) { return *(int *)address; }

//~ may_be_an_object: unknown
void may_be_an_object(void) {
    int x;
    int *p = (int *)(uintptr_t)&x;
    assert(p != &x);
}

//~ replaced: unknown
void replaced(void) {
    void *outsider(void);
    void *p = wrapped(1);
    p = outsider();
    assert(p == (void *)1);
}
