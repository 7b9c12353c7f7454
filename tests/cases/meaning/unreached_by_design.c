// A check that no run reaches is proved, unless a contradiction or an overflow is the reason.
#include <assert.h>
#include <stdlib.h>

void __VERIFIER_assume(int);
int __VERIFIER_nondet_int(void);
void reach_error(void);

void assume_abort_if_not(int holds) {
    if (!holds)
        abort();
}

void excluded_error(int x) {
    assume_abort_if_not(x > 77777);
    if (x <= 0)
        reach_error();
}
//~ excluded_error: proved

void excluded_error_bad(int x) {
    assume_abort_if_not(x > 77777);
    if (x <= 77778)
        reach_error();
}
//~ excluded_error_bad: violated

int cut_branch(int x) {
    int v[2] = {0};
    if (x < 0)
        __VERIFIER_assume(0);
    if (x < 0)
        return v[9];
    return v[x % 2];
}
//~ cut_branch: proved

int dead_code(int x, int y) {
    int v[2] = {0};
    if (x > 0 && x < 0) {
        __VERIFIER_assume(y > 0);
        return v[y + 9];
    }
    return v[y & 1];
}
//~ dead_code: proved

int after_exit(int x) {
    int v[2] = {0};
    __VERIFIER_assume(x > 0);
    if (x > 0)
        exit(v[x & 1]);
    return v[9];
}
//~ after_exit: proved

void reactive(void) {
    int steps = 0;
    while (1) {
        int x = __VERIFIER_nondet_int();
        __VERIFIER_assume(x > 0);
        if (x <= 0)
            reach_error();
        steps++;
    }
}
//~ reactive: proved

int endless(void) {
    int v[2] = {0}, i = 0;
    while (i < 10)
        i = (i + 1) % 5;
    return v[9];
}
//~ endless: proved

void late_assumption(int *a, int n) {
    int count = 0;
    for (int i = 0; i < n; i++, count++)
        a[i] = 0;
    __VERIFIER_assume(count > 500);
    assert(n > 500);
}
//~ late_assumption: proved
