// Atomic sums wrap, temporaries die with each full expression, and a range has one value.
#include <assert.h>
#include <string.h>

//~ an_atomic_sum_wraps: violated
void an_atomic_sum_wraps(int v) { _Atomic int x = v; x++; assert(x > v); }
//~ an_atomic_sum_differs: proved
void an_atomic_sum_differs(int v) { _Atomic int x = v; x++; assert(x != v); }

struct row { int a[2]; };
struct row make(void) { return (struct row){{1, 2}}; }

//~ kept_from_a_loop_test: not-proved
int kept_from_a_loop_test(void) { int *p; while ((p = make().a)) return *p; return 0; }
//~ kept_in_a_list: not-proved
int kept_in_a_list(void) { int *p[1] = {make().a}; return *p[0]; }
//~ read_in_a_list: proved
int read_in_a_list(void) { int v[1] = {make().a[1]}; return 1 / v[0]; }

//~ one_literal_for_a_range: not-proved
int one_literal_for_a_range(void) { int *a[2] = {[0 ... 1] = &(int){1}}; *a[0] = 0; return 1 / *a[1]; }

static struct { int n; int d[]; } table = {2, {1, 2, 3}};

//~ copies_all_of_a_table: not-violated
void copies_all_of_a_table(void) { char b[16]; memcpy(b, &table, 16); }
