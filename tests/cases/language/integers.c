// C's integer types, conversions and operators.
#include <assert.h>
#include <limits.h>
#include <stdbool.h>
#include <stdint.h>

//~ unsigned_wraps: proved
void unsigned_wraps(unsigned x) { if (x == UINT_MAX) assert(x + 1 == 0 && -x == 1 && ~x == 0); }
//~ unsigned_does_not_grow: violated
void unsigned_does_not_grow(unsigned x) { unsigned next = x + 1; assert(next > x); }

//~ narrow_types_promote: proved
void narrow_types_promote(uint8_t a, uint8_t b) { int sum = a + b; assert(sum >= a && ~a < 0); }
//~ narrow_stores_wrap: violated
void narrow_stores_wrap(uint8_t a, uint8_t b) { uint8_t sum = a; sum += b; assert(sum >= a); }

//~ bool_is_a_test: proved
void bool_is_a_test(int x) { bool b = x; b += 1; if (x == 256) assert((bool)x == 1 && b == 1); }
//~ char_is_not_a_test: violated
void char_is_not_a_test(int x) { char c = x; if (x != 0) assert(c != 0); }

//~ shifts_round_down: proved
void shifts_round_down(int x) { if (x == -7) assert(x >> 1 == -4 && (unsigned)x >> 31 == 1); }
//~ division_does_not: violated
void division_does_not(int x) { if (x == -7) assert(x / 2 == x >> 1); }

//~ masks_bound_an_index: proved
int masks_bound_an_index(int x) { static const int t[8] = {1, 2, 3}; return t[x & 7]; }
//~ remainders_do_not: violated
int remainders_do_not(int x) { static const int t[8] = {1, 2, 3}; return t[x % 8]; }

//~ the_sign_bit_is_a_mask: proved
void the_sign_bit_is_a_mask(void) { unsigned top = 1 << 31; assert(top == 0x80000000u); }
//~ the_sign_bit_extends: violated
void the_sign_bit_extends(void) { uint64_t top = 1 << 31; assert(top == 0x80000000u); }

//~ a_lost_bit_is_an_overflow: not-violated
void a_lost_bit_is_an_overflow(void) { unsigned top = 2 << 31; assert(top == 1); }

struct flags { unsigned kind : 3; int delta : 4; };

//~ bit_fields_wrap: proved
void bit_fields_wrap(struct flags *f) { int kept = (f->kind = 9); f->delta = 8; assert(kept == 1 && f->delta == -8); }
//~ bit_fields_are_narrow: violated
void bit_fields_are_narrow(struct flags *f) { unsigned old = f->kind++; assert(f->kind > old); }

//~ tables_hold_their_values: proved
void tables_hold_their_values(unsigned i, unsigned j) {
    static const signed char t[3][4] = {{1, 1, 2}, [2] = {[3] = -5}};
    if (i < 3 && j < 4) assert(t[i][j] <= 2 && t[0][2] == 2 && t[1][j] == 0 && t[2][3] == -5);
}
//~ tables_end_in_zeros: violated
void tables_end_in_zeros(unsigned i) { const int t[4] = {1, 2, 3}; if (i < 4) assert(t[i] > 0); }

//~ later_designators_win: proved
void later_designators_win(int x) { int a[2] = {[0] = x, [1] = 4, [0] = 7}; assert(a[0] == 7 && a[1] == 4); }
//~ earlier_designators_lose: violated
void earlier_designators_lose(int x) { int a[2] = {[0] = 7, [0] = x}; assert(a[0] == 7); }

//~ guarded_division: proved
int guarded_division(int a, int b) { return b ? a / b : 0; }
//~ unguarded_remainder: violated
int unguarded_remainder(int a, int b) { return b >= 0 ? a % b : 0; } //~ fails division

//~ floats_do_not_block_bounds: proved
double floats_do_not_block_bounds(const double *a, int n) { double s = 0; for (int i = 0; i < n; i++) if (a[i] > 0) s += a[i]; return s; }
//~ floats_do_not_hide_bounds: violated
double floats_do_not_hide_bounds(const double *a, int n) { double s = 0; for (int i = 0; i <= n; i++) s += a[i]; return s; }
