// Each call that can fail reports it in errno.
#include <assert.h>
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

//~ next: violated
void next(void) { errno = 0; getchar(); assert(errno == 0); }
//~ end_is_an_error: violated
void end_is_an_error(void) { errno = 0; if (getchar() == EOF) assert(errno != 0); }

//~ put: violated
void put(void) { errno = 0; putchar('a'); assert(errno == 0); }
//~ failure_is_reported: proved
void failure_is_reported(void) { errno = 0; if (putchar('a') == EOF) assert(errno > 0); }

//~ opens: violated
void opens(void) { errno = 0; fopen("a", "r"); assert(errno == 0); }
//~ unlinks: proved
void unlinks(void) { errno = 0; if (unlink("a")) assert(errno > 0); }

//~ small_number_is_in_range: proved
void small_number_is_in_range(void) { errno = 0; assert(strtol("12", 0, 10) == 12 && !errno); }
//~ large_number_is_in_range: violated
void large_number_is_in_range(void) { errno = 0; strtol("99999999999999999999", 0, 10); assert(!errno); }
