// The library's arithmetic has the faults and the values of C's own.
#include <arpa/inet.h>
#include <assert.h>
#include <inttypes.h>
#include <stdlib.h>

//~ inverse: violated
int inverse(int x) { return div(1, x).quot; } //~ fails division
//~ guarded_inverse: proved
int guarded_inverse(int x) { return x ? div(1, x).quot : 0; }

//~ long_rest: violated
long long_rest(long x) { return ldiv(7, x).rem; }
//~ rounds_toward_zero: proved
void rounds_toward_zero(void) { ldiv_t r = ldiv(-7, 2); assert(r.quot == -3 && r.rem == -1); }

//~ magnitude_is_natural: proved
void magnitude_is_natural(intmax_t x) { assert(imaxabs(x) >= 0); }
//~ magnitude_is_positive: violated
void magnitude_is_positive(intmax_t x) { assert(imaxabs(x) > 0); }

//~ swaps_bytes: proved
void swaps_bytes(void) { assert(htons(0x1234) == 0x3412 && ntohl(1) == 0x01000000); }
//~ trusts_a_swapped_index: violated
int trusts_a_swapped_index(uint16_t wire) { int a[256] = {0}; return wire < 256 ? a[ntohs(wire)] : 0; }

//~ leading_zeros_of_zero: violated
int leading_zeros_of_zero(unsigned x) { return __builtin_clz(x); }
//~ leading_zeros_as_an_index: proved
int leading_zeros_as_an_index(unsigned x) { int a[32] = {0}; return x ? a[__builtin_clz(x)] : 0; }
