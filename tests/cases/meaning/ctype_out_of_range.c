// The functions of <ctype.h> index a table, so they take only characters and EOF.
#include <assert.h>
#include <ctype.h>
#include <locale.h>
#include <stdio.h>

//~ is_letter: violated
int is_letter(int x) { return isalpha(x); } //~ fails bounds
//~ is_letter_of_byte: proved
int is_letter_of_byte(int x) { return isalpha(x & 0xff); }

//~ raises_a_short: violated
int raises_a_short(short x) { return toupper(x); }
//~ raises_input: proved
int raises_input(void) { return toupper(getchar()); }

//~ ascii_takes_anything: proved
void ascii_takes_anything(int x) { assert(isascii(toascii(x))); }
//~ not_all_is_ascii: violated
void not_all_is_ascii(int x) { assert(isascii(x)); }

//~ negative_char_is_kept: violated
void negative_char_is_kept(char c) { if (c < -1) assert(tolower(c) == c); }
//~ negative_char_keeps_its_bits: proved
void negative_char_keeps_its_bits(char c) { if (c < -1) assert((char)tolower(c) == c); }

//~ class_is_steady: not-violated
void class_is_steady(unsigned char c) { assert(isalpha(c) == isalpha(c)); }
//~ class_is_one: violated
void class_is_one(void) { assert(isalpha('a') == 1); }

//~ letters_in_a_locale: not-proved
void letters_in_a_locale(void) { setlocale(LC_ALL, ""); assert(!isalpha(0xe9)); }
//~ letters_in_plain_c: proved
void letters_in_plain_c(void) { assert(!isalpha(0xe9)); }
