// A destructor's checks are made on return from `main`.
//~ flags: --entry main
#include <assert.h>

static int open_files;
__attribute__((destructor)) static void finish(void) { assert(open_files == 0); } //~ fails assert

int main(void) { open_files = 1; }
