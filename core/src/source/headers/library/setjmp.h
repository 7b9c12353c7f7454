/* Jumps between functions. A call of setjmp is reported as unsupported. */
#pragma once
typedef long jmp_buf[25];
int setjmp(jmp_buf place);
_Noreturn void longjmp(jmp_buf place, int value);
