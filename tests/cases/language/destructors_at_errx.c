//~ flags: --entry main
#include <assert.h>
#include <err.h>

static int open_files;
__attribute__((destructor)) static void finish(void) { assert(open_files == 0); }

//~ main: not-proved
int main(void) { open_files = 1; errx(1, "gives up"); }
