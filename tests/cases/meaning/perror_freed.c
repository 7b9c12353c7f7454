// A function with no exact model still has its arguments checked, and writes only its outputs.
#include <assert.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>
#include <unistd.h>

//~ report: violated
void report(void) { char *p = calloc(1 << 4, 1); if (!p) return; free(p); perror(p); }
//~ report_in_time: proved
void report_in_time(void) { char *p = calloc(1 << 4, 1); perror(p); free(p); }

//~ opens_an_unterminated_path: violated
void opens_an_unterminated_path(void) { char path[2] = {'a', 'b'}; fopen(path, "r"); }
//~ removes_null: violated
void removes_null(void) { remove(NULL); }
//~ path_is_only_read: proved
void path_is_only_read(void) { char path[] = "ab"; unlink(path); assert(path[0] == 'a'); }

//~ directory_in_too_little: violated
void directory_in_too_little(void) { char b[8]; getcwd(b, 16); }
//~ directory_in_enough: proved
void directory_in_enough(void) { char b[17] = {0}; getcwd(b, 16); assert(!b[16]); }

//~ time_is_not_written: not-proved
void time_is_not_written(void) { time_t now = 0; time(&now); assert(now == 0); }
//~ time_past_the_end: violated
void time_past_the_end(void) { time_t now[1]; time(now + 1); }

//~ prints_a_freed_format: violated
void prints_a_freed_format(void) { char *p = calloc(4, 1); if (!p) return; free(p); printf(p); }

//~ resolves_into_too_little: not-proved
void resolves_into_too_little(void) { char b[8]; realpath("a", b); }
//~ resolves_into_enough: proved
void resolves_into_enough(void) { char b[4096]; realpath("a", b); }
//~ fills_in_a_literal: violated
void fills_in_a_literal(void) { mkstemp("aXXXXXX"); }
//~ widens_into_too_little: violated
void widens_into_too_little(void) { wchar_t b[2]; mbstowcs(b, "abcdefgh", sizeof b); }
