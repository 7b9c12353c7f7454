#include <assert.h>

static int is_ready;
void prepare(void) { is_ready = 1; }
void declares(void) { void prepare(void) __attribute__((constructor)); }

//~ main: unsupported
int main(void) { assert(!is_ready); }
