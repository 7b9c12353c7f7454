#include <setjmp.h>

__attribute__((used)) static int after_an_escape, in_unread_code, untouched;
jmp_buf place;

void count(void) { __asm__("incl\40after_an_escape(%rip)"); }
void count_unread(void) { if (!setjmp(place)) __asm__("incl in_unread_code(%rip)"); }

//~ first: not-proved
int first(void) { return 10 / (1 - after_an_escape); }
//~ second: not-proved
int second(void) { return 10 / (1 - in_unread_code); }
//~ third: proved
int third(void) { return 10 / (1 - untouched); }
