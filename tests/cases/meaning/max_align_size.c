// Proved: max_align_t has 32 bytes on x86-64 Linux.
#include <assert.h>
#include <stddef.h>

void size(void) { assert(sizeof(max_align_t) == 32); }
//~ size: proved

void half(void) { assert(sizeof(max_align_t) == 16); }
//~ half: violated
