// Violated: two enums are not compatible with each other, so the second branch is chosen.
#include <assert.h>

enum colour { RED };
enum shape { ROUND };

void choose(void) {
    enum shape s = ROUND;
    assert(_Generic(s, enum colour: 1, enum shape: 2) == 1);
}
//~ choose: violated

#define SAME(a, b) __builtin_types_compatible_p(a, b)
#define IS(value, type) _Generic(value, type: 1, default: 0)

void enums(void) {
    typedef enum shape form;
    enum shape s = ROUND;
    struct { enum colour c; } r = {RED};
    assert(IS(s, form) && IS(s, unsigned) && !IS(s, int) && !IS(s, enum colour));
    assert(IS(r.c, enum colour) && !IS(r.c, form) && !IS(&s, enum colour *));
    assert(IS((enum colour)s, enum colour) && !IS((enum colour)s, form));
    assert(IS(+s, enum colour) && IS(ROUND, int) && !IS((form *)&r.c, enum colour *));
    assert(!SAME(enum colour, enum shape) && SAME(enum colour, unsigned));
}
//~ enums: proved

void integers(void) {
    typedef int wide __attribute__((mode(DI)));
    assert(!SAME(long, long long) && !SAME(char, signed char) && !SAME(char, unsigned char));
    assert(SAME(wide, long) && IS(1L + 1LL, long long) && IS(1L + 1U, long));
    assert(!SAME(double, long double) && IS('a', int) && IS("a", char *));
}
//~ integers: proved

void qualifiers(void) {
    const int c = 0;
    _Atomic int a = 0;
    assert(SAME(const int, volatile int) && SAME(_Atomic int, int) && SAME(const int[2], int[2]));
    assert(!SAME(const int *, int *) && !SAME(_Atomic int *, volatile int *));
    assert(!SAME(_Atomic int *, int *) && !SAME(int *restrict *, int **));
    assert(IS(c, int) && !IS(c, const int) && IS(&c, const int *) && IS(a, int) && !IS(&a, int *));
}
//~ qualifiers: proved

void arrays(int n) {
    assert(SAME(int[], int[5]) && !SAME(int[4], int[5]) && !SAME(int[5], int *));
    assert(SAME(int (*)[], int (*)[3]) && !SAME(int[][2], int[][3]));
    int rows[2][3];
    assert(IS(&rows[0], int (*)[]) && !IS(&rows[0], int (*)[2]));
}
//~ arrays: proved

void functions(void) {
    assert(SAME(int(), int(int, double)) && !SAME(int(), int(char)) && !SAME(int(), int(float)));
    assert(!SAME(int(), int(int, ...)) && !SAME(int(void), int(int)) && !SAME(int(), long()));
    assert(SAME(void(const int, int[]), void(int, int *)));
    assert(!SAME(void(enum colour), void(enum shape)) && IS(functions, void (*)()));
}
//~ functions: proved

void not_modelled(void) {
    assert(SAME(_Complex float, _Complex double));
}
//~ not_modelled: not-proved
