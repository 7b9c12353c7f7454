// A `\valid` that speaks of one pointer among several says nothing of the others.
#include <string.h>

//~ reads_the_chosen: proved
//@ requires \valid(c ? a : b);
int reads_the_chosen(int *a, int *b, int c) { return c ? *a : *b; }
//~ reads_the_first: violated
//@ requires \valid(c ? a : b);
int reads_the_first(int *a, int *b, int c) { return *a; }

//~ reads_the_stated_row: proved
//@ requires \valid(m + (0 .. 1)) && \valid(m[0] + (0 .. 3));
int reads_the_stated_row(int **m) { return m[0][3]; }
//~ reads_another_string: not-proved
//@ requires \valid(m + (0 .. 1)) && valid_read_string(m[0]);
size_t reads_another_string(char **m) { return strlen(m[1]); }
//~ writes_a_read_only_row: not-proved
//@ requires \valid(m + (0 .. 1)) && \valid(m[0]) && \valid_read(m[1]);
void writes_a_read_only_row(int **m) { *m[1] = 0; }

//~ static_and_valid: proved
//@ requires \valid(a);
int static_and_valid(int a[static 4]) { return a[3]; }
//~ past_both: violated
//@ requires \valid(a);
int past_both(int a[static 4]) { return a[4]; }

int first(int a[static 4]) { return a[0]; }

//~ passes_four: proved
int passes_four(void) { int a[4] = {0}; return first(a); }
//~ passes_three: violated
int passes_three(void) { int a[3] = {0}; return first(a); }
