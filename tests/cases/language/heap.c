// Allocation and release.
#include <assert.h>
#include <stdlib.h>
#include <string.h>

//~ tests_the_result: proved
void tests_the_result(unsigned n) { int *a = malloc(n * sizeof *a); if (a && n) a[n - 1] = 0; free(a); }
//~ trusts_the_result: violated
void trusts_the_result(void) { int *a = malloc(sizeof *a); *a = 0; }
//~ forgets_the_element_size: violated
void forgets_the_element_size(unsigned n) { int *a = malloc(n); if (a && n) a[n - 1] = 0; }
//~ size_wraps: violated
void size_wraps(size_t n) { int *a = malloc(n * sizeof *a); if (a && n) a[0] = 0; }

//~ calloc_clears: proved
void calloc_clears(size_t n) { long *a = calloc(n, sizeof *a); if (a && n) assert(a[n - 1] == 0); }
//~ malloc_does_not: violated
void malloc_does_not(void) { long *a = malloc(16); if (a) assert(a[1] == 0); }

//~ frees_once: proved
void frees_once(int c) { char *p = malloc(1); if (c) { free(p); p = NULL; } free(p); }
//~ frees_twice: violated
void frees_twice(int c) { char *p = malloc(1); if (c) free(p); free(p); }
//~ uses_an_alias_after_free: violated
void uses_an_alias_after_free(void) { char *p = malloc(1), *q = p; if (p) { free(p); *q = 0; } }
//~ frees_the_middle: violated
void frees_the_middle(void) { char *p = malloc(2); if (p) free(p + 1); }
//~ frees_a_local: violated
void frees_a_local(void) { char a[2], *p = a; free(p); }
//~ uses_a_parameter_after_free: violated
int uses_a_parameter_after_free(int *p) { free(p); return *p; }

static void *must_allocate(size_t size) { void *p = malloc(size); if (!p) abort(); return p; }

//~ through_a_wrapper: proved
void through_a_wrapper(void) { int *a = must_allocate(8), *b = must_allocate(4); a[1] = 1; *b = 2; assert(a[1] == 1); }
//~ past_a_wrapper: violated
void past_a_wrapper(void) { int *a = must_allocate(8); a[2] = 1; }

//~ realloc_keeps: proved
void realloc_keeps(void) { int *a = must_allocate(4); *a = 7; int *b = realloc(a, 8); if (b) { b[1] = 0; assert(*b == 7); } else assert(*a == 7); }
//~ realloc_frees: violated
void realloc_frees(void) { int *a = must_allocate(4); if (realloc(a, 8)) *a = 1; }

//~ blocks_from_a_loop_differ: proved
void blocks_from_a_loop_differ(void) { int *p[2]; for (int i = 0; i < 2; i++) { p[i] = must_allocate(4); *p[i] = i; } free(p[1]); assert(*p[0] == 0); }
//~ an_older_block_stays_freed: violated
void an_older_block_stays_freed(void) { int *old = NULL; for (int i = 0; i < 2; i++) { int *p = must_allocate(4); if (old) *old = 0; old = p; free(p); } }

struct text { size_t length; char bytes[]; };

//~ allocates_a_flexible_member: proved
void allocates_a_flexible_member(unsigned n) { struct text *t = must_allocate(sizeof *t + n + 1); t->length = n; t->bytes[n] = 0; }
//~ no_room_for_the_nul: violated
void no_room_for_the_nul(unsigned n) { struct text *t = must_allocate(sizeof *t + n); t->bytes[n] = 0; }

struct vector { int *items; unsigned length, capacity; };

//~ grows_when_full: proved
int grows_when_full(struct vector *v, int item) {
    if (v->length == v->capacity) {
        if (v->capacity > 1000000) return -1;
        int *items = realloc(v->items, (2 * v->capacity + 1) * sizeof *items);
        if (!items) return -1;
        v->items = items;
        v->capacity = 2 * v->capacity + 1;
    }
    v->items[v->length++] = item;
    return 0;
}
//~ never_grows: violated
void never_grows(struct vector *v, int item) { if (v->length <= v->capacity) v->items[v->length++] = item; }
