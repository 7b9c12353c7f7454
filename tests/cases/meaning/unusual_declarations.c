// Scopes, and types that are worked out but not evaluated, are as GCC has them.
#include <assert.h>

void type_within_the_list(void) {
    enum { A = 0x80000000L, B = A > -1, C = sizeof(A) };
    assert(B == 1 && C == 8 && sizeof(A) == 4);
}
//~ type_within_the_list: proved

void declared_in_a_condition(void) {
    enum { A = 1 };
    int seen = 0;
    if (sizeof(enum { A = 2 }))
        assert(A == 2);
    switch (sizeof(enum { A = 3 })) {}
    do
        seen = A;
    while (sizeof(enum { A = 4 }) == 0);
    assert(A == 1 && seen == 1);
}
//~ declared_in_a_condition: proved

void lengths_not_evaluated(void) {
    int i = 1;
    int n = sizeof(int (*)[i++]) + _Alignof(int[i++]) + __builtin_types_compatible_p(int[i++], int);
    assert(i == 1 && n == 12);
}
//~ lengths_not_evaluated: proved

void length_evaluated(void) {
    int i = 1;
    int n = sizeof(int[i++]);
    assert(i == 1); //~ fails assert
}

void pointers_in_a_choice(void) {
    assert(sizeof *(1 ? (void *)0 : (int *)8) == 4 && sizeof *(1 ? (const void *)0 : (int *)8) == 1);
    assert(sizeof *(1 ? (int (*)[])0 : (int (*)[3])0) == 12);
    assert(_Generic(__func__, const char *: 1, char *: 0));
}
//~ pointers_in_a_choice: proved

// GCC leaves the outer loop, and Clang the inner one.
void break_in_a_test(void) {
    int rounds = 0;
    for (int j = 0; j < 2; j++) {
        while (({ if (j == 0) break; 0; })) {}
        rounds++;
    }
    assert(rounds == 2);
}
//~ break_in_a_test: unsupported

static int calls;
static int next(void) { return ++calls; }

void lengths_in_no_order(void) {
    calls = 0;
    int a[next()][next()];
    assert(sizeof a[0] == sizeof(int));
}
//~ lengths_in_no_order: unsupported
