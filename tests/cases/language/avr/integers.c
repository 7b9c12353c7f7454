// A target whose `int` and pointers have 16 bits.
#include <assert.h>
#include <limits.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

//~ sizes: proved
void sizes(void) {
    struct record { char tag; long value; void *next; };
    assert(sizeof(int) == 2 && sizeof(int32_t) == 4 && sizeof 1.0 == 4 && sizeof 32768 == 4);
    assert(sizeof(struct record) == 7 && UINT_MAX + 1 == 0 && SIZE_MAX == 65535 && __AVR_ATmega328P__);
}

//~ a_widened_product_fits: proved
void a_widened_product_fits(uint16_t seconds) { uint32_t ms = seconds * UINT32_C(1000); assert(ms >= seconds); }
//~ a_plain_product_wraps: violated
void a_plain_product_wraps(uint16_t seconds) { uint32_t ms = seconds * 1000; assert(ms >= seconds); }

//~ a_byte_becomes_signed: proved
void a_byte_becomes_signed(uint8_t x) { if (x < 9) assert(x - 256 < 0); }
//~ a_short_stays_unsigned: violated
void a_short_stays_unsigned(unsigned short x) { if (x < 9) assert(x - 256 < 0); }

//~ copies_a_string: proved
void copies_a_string(void) { char b[3]; strcpy(b, "ab"); assert(strlen(b) == 2); }
//~ a_size_wraps: violated
void a_size_wraps(void) { char *p = malloc(256u * 257u); if (p) p[256] = 0; }
