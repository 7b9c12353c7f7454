// What the library keeps, frees or leaves alone between calls.
#include <assert.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

//~ reads_the_latest_message: proved
size_t reads_the_latest_message(int e) { strerror(e); return strlen(strerror(1)); }
//~ reads_an_earlier_message: unknown
size_t reads_an_earlier_message(int e) { char *s = strerror(e); strerror(-1); return strlen(s); }

//~ a_known_base_sets_the_end: proved
int a_known_base_sets_the_end(void) { char *end = 0; strtol("1", &end, 10); return *end; }
//~ an_unknown_base_does_not: not-proved
int an_unknown_base_does_not(void) { char *end = 0; strtol("1", &end, 1); return *end; }

//~ prints_a_real: proved
void prints_a_real(const char *s) { printf("%f %s", 1.0, s); }
//~ prints_an_integer_as_a_real: unknown
void prints_an_integer_as_a_real(const char *s) { printf("%f %s", 1, s); }

//~ local_time_sets_the_zone: unknown
void local_time_sets_the_zone(time_t t) { struct tm tm; timezone = 1; localtime_r(&t, &tm); assert(timezone == 1); }

static int cells[3];
static int peek(const void *a, const void *b) { assert(cells[0] == 3); return *(const int *)a - *(const int *)b; }

//~ a_comparison_sees_the_sort: not-proved
void a_comparison_sees_the_sort(void) { cells[0] = 3; qsort(cells, 3, sizeof *cells, peek); }

//~ a_stream_of_its_own: unknown
void a_stream_of_its_own(void) { FILE *f = calloc(1, 512); if (f) fputc('a', f); }
