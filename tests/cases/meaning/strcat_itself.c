// A copy may not write what it reads, the NUL of its source included.
#include <stdio.h>
#include <string.h>

//~ twice: violated
void twice(void) { char b[16] = "ab"; strcat(b, b); } //~ fails requires
//~ appends_its_tail: violated
void appends_its_tail(void) { char b[16] = "ab"; strcat(b, b + 1); }
//~ appends_what_lies_beyond: proved
void appends_what_lies_beyond(void) { char b[16] = "ab\0\0\0cd"; strcat(b, b + 5); }

//~ copies_onto_its_nul: violated
void copies_onto_its_nul(void) { char b[16] = "ab"; strcpy(b + 2, b); }
//~ copies_past_its_nul: proved
void copies_past_its_nul(void) { char b[16] = "ab"; strcpy(b + 3, b); }
//~ copies_a_prefix_onto_its_nul: proved
void copies_a_prefix_onto_its_nul(void) { char b[16] = "ab"; strncpy(b + 2, b, 2); }

//~ prints_itself: violated
void prints_itself(void) { char b[16] = "ab"; snprintf(b, sizeof b, "<%s>", b); }
//~ prints_another: proved
void prints_another(void) { char a[] = "ab", b[16]; snprintf(b, sizeof b, "<%s>", a); }
