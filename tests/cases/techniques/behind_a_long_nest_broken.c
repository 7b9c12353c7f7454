// The broken twin of behind_a_long_nest.c: the first column is not saved.
//~ flags: --entry main --checks assert --timeout 2
#include <assert.h>

int next(void);

//~ main: not-proved
int main(void) {
    int side = 2000;
    int image[side][side], saved[side][side];
    for (int y = 0; y < side; y++)
        for (int x = 0; x < side; x++)
            image[y][x] = next();
    for (int y = 0; y < side; y++)
        for (int x = 1; x < side; x++)
            saved[y][x] = image[y][x];
    for (int y = 0; y < side; y++)
        for (int x = 0; x < side; x++)
            assert(saved[y][x] == image[y][x]);
}
