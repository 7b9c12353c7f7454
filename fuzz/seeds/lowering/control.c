#include <assert.h>
enum e { A, B = -1 };
typedef unsigned char byte;
extern int __VERIFIER_nondet_int(void);
int old(a, s) char *s; { return a ? old(a - 1, s + 1) : *s; }
int main(void) {
    volatile _Bool b = __VERIFIER_nondet_int();
    byte x[3] = "a", *p = x + 2;
    char *names[] = {"one", 0};
    for (enum e i = A; i < 3u; i += 1) { if (b || x[i] % *--p) continue; else break; }
    again: while (old(b, names[b])) goto again;
    assert(_Generic(b, _Bool: ~x[0] >> 1, default: 0));
}
