// What the program has put into the library is not a free choice when it comes out.
#include <assert.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

//~ repeat: not-violated
void repeat(void) { srand(1); int a = rand(); srand(1); assert(a == rand()); }
//~ repeat_any_seed: not-violated
void repeat_any_seed(unsigned seed) { srandom(seed); long a = random(); srandom(seed); assert(a == random()); }
//~ goes_on: violated
void goes_on(void) { srand(time(NULL)); int a = rand(); assert(a == rand()); }
//~ stays_in_range: proved
int stays_in_range(void) { int a[4] = {0}; srand(1); return a[rand() % 4]; }

//~ pushes_back: not-violated
void pushes_back(FILE *f) { int c = getc(f); if (ungetc(c, f) != EOF) assert(getc(f) == c); }
//~ reads_on: violated
void reads_on(FILE *f) { int c = getc(f); assert(getc(f) == c); }
//~ reads_its_own_output: not-violated
void reads_its_own_output(void) { FILE *f = tmpfile(); if (!f || fputc('a', f) == EOF) return; rewind(f); assert(getc(f) != 'b'); }
