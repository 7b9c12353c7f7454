// A destructor's checks are made when a callee ends the program.
//~ flags: --entry main
#include <assert.h>
#include <stdlib.h>

static int open_files;
__attribute__((destructor)) static void finish(void) { assert(open_files == 0); } //~ fails assert
static void give_up(void) { exit(1); }

int main(int count, char **words) { open_files = 1; if (count > 1) give_up(); open_files = 0; }
