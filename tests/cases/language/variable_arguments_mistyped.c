// A read as another type is undefined, but the run may well go on.
//~ flags: --checks assert --entry main
#include <assert.h>
#include <stdarg.h>

static void set_first_byte(int count, ...) {
    va_list list;
    va_start(list, count);
    *va_arg(list, unsigned char *) = 1;
    va_end(list);
}

//~ main: not-proved
int main(void) { int x = 0; set_first_byte(1, &x); assert(x == 0); }
