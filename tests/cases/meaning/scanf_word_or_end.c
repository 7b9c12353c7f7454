// scanf gives only the counts and the values that some input brings about.
#include <assert.h>
#include <stdio.h>
#include <string.h>

//~ word_length: proved
size_t word_length(void) { char b[10]; if (scanf("%9s", b) == EOF) return 0; return strlen(b); }
//~ letters_length: violated
size_t letters_length(void) { char b[4]; if (scanf("%3[a-z]", b) == EOF) return 0; return strlen(b); }

//~ character_or_end: proved
void character_or_end(void) { char c; assert(scanf(" %c", &c) != 0); }
//~ number_or_end: violated
void number_or_end(void) { int n; assert(scanf("%d", &n) != 0); }

//~ skips_spaces: proved
void skips_spaces(void) { char c; if (scanf(" %c", &c) == 1) assert(c != ' '); }
//~ takes_spaces: violated
void takes_spaces(void) { char c; if (scanf("%c", &c) == 1) assert(c != ' '); }

//~ two_digits: proved
void two_digits(void) { int n; if (scanf("%2d", &n) == 1) assert(-9 <= n && n <= 99); }
//~ three_digits: violated
void three_digits(void) { int n; if (scanf("%3d", &n) == 1) assert(-9 <= n && n <= 99); }

//~ word_takes_the_comma: not-violated
void word_takes_the_comma(void) { int n; char c; if (scanf("%d%c", &n, &c) == 2) assert(c != '5'); }

//~ long_into_int: violated
void long_into_int(void) { int n; scanf("%ld", &n); }
//~ double_into_float: violated
void double_into_float(void) { float x; scanf("%lf", &x); }
//~ too_few_arguments: violated
void too_few_arguments(void) { int n; scanf("%d %d", &n); }
