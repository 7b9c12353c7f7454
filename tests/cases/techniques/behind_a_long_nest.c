// No sample run gets past the first nest. The checks behind it are reached all the same.
//~ flags: --entry main --checks assert
#include <assert.h>

int next(void);

//~ main: proved
int main(void) {
    int side = 2000;
    int image[side][side], saved[side][side];
    for (int y = 0; y < side; y++)
        for (int x = 0; x < side; x++)
            image[y][x] = next();
    for (int y = 0; y < side; y++)
        for (int x = 0; x < side; x++)
            saved[y][x] = image[y][x];
    for (int y = 0; y < side; y++)
        for (int x = 0; x < side; x++)
            assert(saved[y][x] == image[y][x]);
}
