// Violated: drop frees p through a constant function pointer, and p is then written.
//~ caller: not-proved
#include <stdlib.h>

static void (*const release)(void *) = free;

/*@ requires \valid(p);
    assigns \nothing; */
void drop(int *p) { release(p); }

void caller(void) {
    int x;
    for (int i = 0; i < 100000; i++)
        x = 1;
    int *p = malloc(sizeof *p);
    if (!p)
        return;
    drop(p);
    *p = 1;
}

//~ caller_that_lets_go: proved
void caller_that_lets_go(void) {
    int *p = malloc(sizeof *p);
    if (p)
        drop(p);
}

void (*hook)(void *);

/*@ requires \valid(p); */
void call_hook(int *p) { hook(p); }

//~ caller_that_sets_the_hook: not-proved
void caller_that_sets_the_hook(void) {
    int x = 1;
    for (int i = 0; i < 100000; i++)
        x = 1;
    int *p = malloc(sizeof *p);
    if (!p)
        return;
    hook = free;
    call_hook(p);
    *p = x;
}
