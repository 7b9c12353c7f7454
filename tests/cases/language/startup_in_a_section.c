#include <assert.h>

static int is_ready;
static void prepare(void) { is_ready = 1; }
__attribute__((section(".init_array"), used)) static void (*entry)(void) = prepare;

//~ main: unsupported
int main(void) { assert(!is_ready); }
