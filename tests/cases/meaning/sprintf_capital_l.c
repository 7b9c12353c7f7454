// Each conversion of printf takes the room that its flags, size and argument say.
#include <assert.h>
#include <stdio.h>

//~ show: violated
void show(long long x) { char b[13]; sprintf(b, "%Ld", x); }
//~ show_in_enough: proved
void show_in_enough(long long x) { char b[21]; sprintf(b, "%Ld", x); }
//~ show_quad: violated
void show_quad(long long x) { char b[20]; sprintf(b, "%qd", x); }

//~ int_in_twelve: proved
void int_in_twelve(int x) { char b[12]; sprintf(b, "%d", x); }
//~ int_in_eleven: violated
void int_in_eleven(int x) { char b[11]; sprintf(b, "%d", x); }

//~ byte_in_hex: proved
void byte_in_hex(unsigned char x) { char b[3]; sprintf(b, "%02x", x); }
//~ char_in_hex: violated
void char_in_hex(char x) { char b[3]; sprintf(b, "%02x", x); }
//~ marked_octal: violated
void marked_octal(unsigned x) { char b[12]; sprintf(b, "%#o", x); }

//~ padded_string: violated
void padded_string(void) { char b[4]; sprintf(b, "%-4s", "a"); }
//~ cut_string: proved
void cut_string(const char *s) { char b[4]; sprintf(b, "%3.3s", s); }

//~ real_in_full: not-proved
void real_in_full(double x) { char b[64]; sprintf(b, "%f", x); }
//~ real_in_short: proved
void real_in_short(double x) { char b[16]; sprintf(b, "%g", x); }

//~ counts: proved
void counts(void) { char b[4]; int n = 0; sprintf(b, "ab%n", &n); assert(n == 2); }
//~ counts_into_a_short: violated
void counts_into_a_short(void) { short n; printf("ab%n", &n); }
//~ lacks_an_argument: violated
void lacks_an_argument(void) { printf("%s"); }

static const char pair[] = "%c%c";
//~ constant_format: proved
void constant_format(void) { char b[3]; sprintf(b, pair, 'a', 'b'); }
//~ constant_format_in_too_little: violated
void constant_format_in_too_little(void) { char b[2]; sprintf(b, pair, 'a', 'b'); }
//~ either_format: proved
void either_format(int x) { char b[3]; sprintf(b, x ? "%c" : "%c!", 'a'); }
//~ either_format_in_too_little: violated
void either_format_in_too_little(int x) { char b[2]; sprintf(b, x ? "%c" : "%c!", 'a'); }
