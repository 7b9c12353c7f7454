// Pointers: several targets, null, lifetimes, casts and unions.
#include <assert.h>
#include <stddef.h>
#include <stdint.h>
#include <string.h>

//~ either_array: proved
void either_array(int c) { int a[2] = {0}, b[3] = {0}, *p = c ? a : b + 1; p[1] = 4; assert(a[1] + b[2] == 4); }
//~ the_shorter_array: violated
void the_shorter_array(int c) { int a[2], b[3], *p = c ? a : b; p[2] = 4; }

//~ swapped_buffers: proved
void swapped_buffers(int n) { int a[4] = {0}, b[4] = {0}, *x = a, *y = b; while (n-- > 0) { int *t = x; x = y; y = t; x[3] = y[3]; } assert(x != y); }
//~ lost_buffer: violated
void lost_buffer(int n) { int a[4], b[4], *x = a, *y = b; while (n-- > 0) { x = y; y = x; } assert(x != y); }

//~ tested_for_null: proved
void tested_for_null(int *out) { if (out) *out = 1; }
//~ used_after_the_test: violated
void used_after_the_test(int *out) { if (out) *out = 1; *out = 2; }

//~ set_on_each_path: proved
int set_on_each_path(int c) { int x = 1, y = 2, *p; if (c) p = &x; else p = &y; return *p; }
//~ set_on_one_path: violated
int set_on_one_path(int c) { int x = 1, *p; if (c) p = &x; return *p; }

static int *identity(int *p) { return p; }
static int *own_local(void) { int x = 1; int *p = &x; return p; }

//~ outlives_the_call: proved
int outlives_the_call(void) { int x = 1; return *identity(&x); }
//~ dies_with_the_call: violated
int dies_with_the_call(void) { return *own_local(); }
//~ dies_with_its_block: violated
int dies_with_its_block(int *p) { { int x = 1; p = &x; } return *p; }
//~ dies_with_its_iteration: violated
void dies_with_its_iteration(void) { int *p = 0; for (int i = 0; i < 2; i++) { int x = i; if (p) x = *p; p = &x; } }

//~ through_two_levels: proved
void through_two_levels(void) { int a[3] = {1, 2, 3}, *p = a, **q = &p; ++*q; assert(**q == 2 && p - a == 1); }
//~ past_two_levels: violated
int past_two_levels(void) { int a[3] = {1, 2, 3}, *p = a, **q = &p; *q += 3; return *p; }

//~ reads_a_literal: proved
void reads_a_literal(void) { const char *s = "abc"; char copy[] = "abc"; copy[0] = 'x'; assert(s[3] == 0 && s[1] == copy[1]); }
//~ writes_a_literal: violated
void writes_a_literal(void) { char *s = "abc"; s[0] = 'x'; }

//~ table_of_strings: proved
char table_of_strings(unsigned i) { static const char *const names[] = {"on", "off"}; return i < 2 ? names[i][2] : 0; }
//~ past_a_short_string: violated
char past_a_short_string(unsigned i) { static const char *const names[] = {"on", "off"}; return i < 2 ? names[i][3] : 0; }

//~ signed_and_unsigned_views: proved
void signed_and_unsigned_views(void) { char c[1] = {-1}; unsigned char *u = (unsigned char *)c; assert(*u == 255); *u = 128; assert(c[0] == -128); }
//~ views_differ: violated
void views_differ(char c) { int u = *(unsigned char *)&c; assert(u == c); }

struct header { uint16_t kind, size; };

//~ header_over_bytes: proved
int header_over_bytes(const uint8_t *buf, size_t len) {
    const struct header *h = (const struct header *)buf;
    return len > sizeof *h && h->size < len - sizeof *h ? buf[sizeof *h + h->size] : -1;
}
//~ header_over_too_few: violated
int header_over_too_few(const uint8_t *buf, size_t len) { return len > 2 ? ((const struct header *)buf)->size : -1; }

//~ word_from_bytes: proved
void word_from_bytes(void) { uint8_t b[4] = {1, 2}; uint32_t w; memcpy(&w, b, 4); assert(w == 513); }
//~ word_from_too_few: violated
uint32_t word_from_too_few(void) { uint8_t b[4] = {1, 2}; uint32_t w; memcpy(&w, b + 1, 4); return w; }

//~ bytes_of_an_integer: proved
int bytes_of_an_integer(int x) { return ((char *)&x)[3]; }
//~ past_the_bytes: violated
int past_the_bytes(int x) { return ((char *)&x)[4]; }
//~ a_byte_changes_the_integer: violated
void a_byte_changes_the_integer(void) { int x = 0; ((char *)&x)[1] = 1; assert(x == 0); }
//~ an_address_leaks: unknown
void an_address_leaks(void) { int x = 0; *(int *)(uintptr_t)&x = 1; assert(x == 0); }

union number { int whole; unsigned char bytes[4]; };

//~ one_member_of_a_union: proved
void one_member_of_a_union(void) { union number u; u.bytes[1] = 3; u.whole = 5; assert(u.whole == 5); }
//~ another_member_of_a_union: violated
void another_member_of_a_union(void) { union number u; u.whole = 5; u.bytes[1] = 3; assert(u.whole == 5); }

static int twice(int x) { return 2 * x; }
static int thrice(int x) { return 3 * x; }

//~ function_pointers: proved
void function_pointers(int c) { int (*f)(int) = c ? twice : thrice; assert(f(2) >= 4); }
//~ the_other_function: violated
void the_other_function(int c) { int (*f)(int) = c ? twice : thrice; assert(f(2) == 4); }

struct node { struct node *next; int value; };

//~ lists_are_tracked: proved
int lists_are_tracked(struct node *n) { int s = 0; for (; n; n = n->next) s += n->value; return s; }
