// Atomic operations, as one thread sees them.
#include <assert.h>
#include <limits.h>
#include <stdatomic.h>

struct ring { unsigned char cells[64]; atomic_uint head; };

//~ loads_an_index: proved
int loads_an_index(struct ring *r) { return r->cells[atomic_load_explicit(&r->head, memory_order_acquire) % 64]; }
//~ loads_a_large_index: violated
int loads_a_large_index(struct ring *r) { return r->cells[atomic_load(&r->head) % 65]; }

//~ stores_in_bounds: proved
void stores_in_bounds(void) { atomic_int a[2], *p = a + 1; atomic_store(p, 3); assert(a[1] == 3); }
//~ stores_out_of_bounds: violated
void stores_out_of_bounds(void) { atomic_int a[2], *p = a + 2; atomic_store(p, 3); }

//~ signed_sums_wrap: proved
void signed_sums_wrap(void) { int x = INT_MAX; assert(__atomic_add_fetch(&x, 1, __ATOMIC_RELAXED) == INT_MIN); assert(__sync_fetch_and_sub(&x, 1) == INT_MIN); assert(x == INT_MAX); }
//~ a_sum_may_shrink: violated
void a_sum_may_shrink(atomic_int *x) { int old = atomic_fetch_add(x, 1); assert(*x > old); }

//~ exchange_gives_the_old_value: proved
void exchange_gives_the_old_value(int v) { atomic_int x = 1; int old = atomic_exchange(&x, v); assert(old == 1 && x == v); }
//~ exchange_does_not_give_the_new_one: violated
void exchange_does_not_give_the_new_one(int v) { atomic_int x = 1; assert(atomic_exchange(&x, v) == v); }

//~ strong_swap: proved
void strong_swap(int v) { atomic_int x = v; int e = 4; if (atomic_compare_exchange_strong(&x, &e, 9)) assert(v == 4 && x == 9); else assert(v != 4 && e == v && x == v); }
//~ weak_swap_may_fail: violated
void weak_swap_may_fail(void) { atomic_int x = 4; int e = 4; assert(atomic_compare_exchange_weak(&x, &e, 9)); }
//~ weak_swap_in_a_loop: proved
void weak_swap_in_a_loop(void) { atomic_int x = 4; int e = 4; while (!atomic_compare_exchange_weak(&x, &e, 9)) {} assert(x == 9); }

//~ legacy_swaps: proved
void legacy_swaps(void) { long x = 1; assert(__sync_val_compare_and_swap(&x, 2, 3) == 1); assert(__sync_bool_compare_and_swap(&x, 1, 3)); assert(__sync_lock_test_and_set(&x, 1) == 3); __sync_lock_release(&x); __sync_synchronize(); assert(x == 0); }
//~ failed_swap_stores_nothing: violated
void failed_swap_stores_nothing(void) { long x = 1; __sync_bool_compare_and_swap(&x, 2, 3); assert(x == 3); }

//~ operands_run_once: proved
void operands_run_once(void) { int a[2] = {5, 6}, e[2] = {5, 0}, i = 0, j = 0, k = 0; __atomic_compare_exchange_n(&a[i++], &e[j++], 7, 0, k++, 0); assert(i == 1 && j == 1 && k == 1 && a[0] == 7); }
//~ operands_run_on_failure_too: violated
void operands_run_on_failure_too(void) { int a = 1, e = 2, k = 0; __atomic_compare_exchange_n(&a, &e, k++, 0, 0, 0); assert(k == 0); }
//~ operands_have_no_order: not-proved
void operands_have_no_order(void) { int a[2] = {0, 0}, i = 0; __atomic_exchange_n(&a[i], i++, 0); assert(a[1] == 0); }

//~ gcc_adds_bytes_to_a_pointer: proved
void gcc_adds_bytes_to_a_pointer(void) { int a[3], *p = a; __atomic_fetch_add(&p, sizeof(int), 0); assert(p == a + 1); }
// The reproducer is compiled with GCC, which lacks Clang's built-in.
#ifdef __SANITIZE_ADDRESS__
#define __c11_atomic_fetch_add(p, count, order) (*(p) += (count))
#endif
//~ clang_adds_elements: violated
void clang_adds_elements(void) { int a[3], *_Atomic p = a; __c11_atomic_fetch_add(&p, sizeof(int), 0); *p = 0; }

//~ nand_and_generic_forms: proved
void nand_and_generic_forms(void) { int x = 6, y = 1, z; assert(__atomic_nand_fetch(&x, 3, 0) == ~2); __atomic_exchange(&x, &y, &z, 0); assert(z == ~2); __atomic_load(&x, &z, 0); assert(z == 1); }
//~ nand_is_not_and: violated
void nand_is_not_and(void) { int x = 6; __sync_fetch_and_nand(&x, 3); assert(x == 2); }

//~ takes_a_lock: proved
void takes_a_lock(void) { atomic_flag f = ATOMIC_FLAG_INIT; assert(!atomic_flag_test_and_set(&f)); atomic_flag_clear(&f); assert(!atomic_flag_test_and_set(&f)); }
//~ takes_a_lock_twice: violated
void takes_a_lock_twice(void) { char f = 0; __atomic_test_and_set(&f, 0); assert(!__atomic_test_and_set(&f, 0)); }

//~ floats_are_compared_as_bytes: not-proved
void floats_are_compared_as_bytes(void) { _Atomic double x = 0.0; double e = -0.0; assert(atomic_compare_exchange_strong(&x, &e, 1.0)); }
