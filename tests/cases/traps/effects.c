//~ flags: --timeout 5
#include <assert.h>

extern void opaque(int *p);
extern int __VERIFIER_nondet_int(void);
static int calls;
static void count_call(void) { calls = 1; }

//~ guard_after_access: violated
int guard_after_access(const int a[], int n) {
    int i = 0;
    while (a[i] != 0 && i < n)
        i++;
    return i;
}

//~ guard_before_access: proved
int guard_before_access(const int a[], int n) {
    int i = 0;
    while (i < n && a[i] != 0)
        i++;
    return i;
}

//~ local_alias: violated
void local_alias(void) {
    int a[2] = {0, 0};
    int *p = a + 1;
    *p = 1;
    a[1] = 2;
    assert(*p == 1);
}

/*@ requires \valid(x) && \valid(y); */
static void set_both(int *x, int *y) {
    *x = 1;
    *y = 2;
    assert(*x == 1);
}

//~ caller_passes_one_cell_twice: violated
void caller_passes_one_cell_twice(void) {
    int v = 0;
    set_both(&v, &v);
    assert(v == 1);
}

//~ unknown_callee_may_write: not-proved
void unknown_callee_may_write(void) {
    int a[1] = {7};
    opaque(a);
    assert(a[0] == 7);
}

//~ callee_writes_a_global: violated
void callee_writes_a_global(void) {
    calls = 0;
    count_call();
    assert(calls == 0);
}

//~ static_local_remembers: not-proved
void static_local_remembers(void) {
    static int again = 0;
    int before = again;
    again = 1;
    assert(before == 0);
}

//~ volatile_reads_differ: not-proved
/*@ requires \valid_read(port); */
void volatile_reads_differ(volatile int *port) {
    int first = *port, second = *port;
    assert(first == second);
}

//~ each_input_is_fresh: violated
void each_input_is_fresh(int n) {
    int previous = 0;
    for (int i = 0; i < n; i++) {
        int v = __VERIFIER_nondet_int();
        if (i > 0)
            assert(v == previous);
        previous = v;
    }
}

//~ inner_name_shadows: proved
void inner_name_shadows(int n) {
    int x = 0;
    for (int i = 0; i < n; i++) {
        int x = 1;
        x++;
    }
    assert(x == 0);
}

//~ cases_fall_through: violated
void cases_fall_through(int k) {
    int v = 0;
    switch (k) {
    case 1: v += 1;
    case 2: v += 2; break;
    default: v = 2;
    }
    assert(v == 2);
}

//~ body_runs_once: violated
int body_runs_once(const int a[], int n) {
    int i = 0, last;
    do
        last = a[i++];
    while (i < n);
    return last;
}
