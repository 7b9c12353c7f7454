/* Polynomials guessed from concrete runs. */
#include <assert.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

//~ squares_by_odd_numbers: proved
void squares_by_odd_numbers(long *a, int n) {
    long square = 0;
    for (int i = 0; i < n; i++) {
        a[i] = square;
        square += 2 * i + 1;
    }
    for (int i = 0; i < n; i++)
        assert(a[i] == (long)i * i);
}

//~ squares_by_odd_numbers_broken: violated
void squares_by_odd_numbers_broken(long *a, int n) {
    long square = 0;
    for (int i = 0; i < n; i++) {
        a[i] = square;
        square += 2 * i + 1 + (i == 4);
    }
    for (int i = 0; i < n; i++)
        assert(a[i] == (long)i * i);
}

//~ counts_pairs: proved
void counts_pairs(int n) {
    assert(n >= 0);
    long pairs = 0;
    for (int i = 0; i < n; i++)
        for (int j = 0; j < i; j++)
            pairs++;
    assert(2 * pairs == (long)n * (n - 1));
}

//~ counts_pairs_broken: violated
void counts_pairs_broken(int n) {
    assert(n >= 0);
    long pairs = 0;
    for (int i = 0; i < n; i++)
        for (int j = 0; j <= i; j++)
            pairs++;
    assert(2 * pairs == (long)n * (n - 1));
}

//~ flat_image: proved
/*@ requires rows <= 1000 && columns <= 1000 && \valid(image + (0 .. rows * columns - 1)); */
void flat_image(uint8_t *image, size_t rows, size_t columns) {
    for (size_t y = 0; y < rows; y++)
        for (size_t x = 0; x < columns; x++)
            image[y * columns + x] = 0;
}

//~ flat_image_broken: violated
/*@ requires rows <= 1000 && columns <= 1000 && \valid(image + (0 .. rows * columns - 1)); */
void flat_image_broken(uint8_t *image, size_t rows, size_t columns) {
    for (size_t y = 0; y < rows; y++)
        for (size_t x = 0; x < columns; x++)
            image[y * rows + x] = 0;
}

//~ running_index: proved
/*@ requires rows >= 0 && columns >= 0 && \valid(cell + (0 .. rows * columns - 1)); */
void running_index(int *cell, int rows, int columns) {
    int next = 0;
    for (int y = 0; y < rows; y++)
        for (int x = 0; x < columns; x++)
            cell[next++] = y;
}

//~ running_index_broken: violated
/*@ requires rows >= 0 && columns >= 0 && \valid(cell + (0 .. rows * columns - 1)); */
void running_index_broken(int *cell, int rows, int columns) {
    int next = 0;
    for (int y = 0; y < rows; y++)
        for (int x = 0; x <= columns; x++)
            cell[next++] = y;
}
