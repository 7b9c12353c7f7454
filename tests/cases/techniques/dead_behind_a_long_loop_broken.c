// The broken twin of dead_behind_a_long_loop.c.
//~ flags: --entry main --checks assert --timeout 2
#include <assert.h>
#include <stdlib.h>

struct slot { int *value; };

//~ main: not-proved
int main(void) {
    struct slot slots[2000000];
    int is_used = 0;
    for (int i = 0; i < 2000000; i++)
        slots[i].value = malloc(sizeof(int));
    for (int i = 0; i < 2000000; i++)
        if (slots[i].value)
            is_used = 1;
    for (int i = 0; i < 2000000; i++)
        if (is_used)
            assert(!slots[i].value);
}
