// Proved: _longjmp does not return.
#include <setjmp.h>

int get(int *p, jmp_buf out) {
    if (!p)
        _longjmp(out, 1);
    return *p;
}
//~ get: proved

//~ get_untested: violated
int get_untested(int *p, jmp_buf out) {
    if (p)
        _longjmp(out, 1);
    return *p;
}
