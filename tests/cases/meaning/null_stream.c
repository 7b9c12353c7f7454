// A stream must be open.
#include <stdio.h>

void other_code(void);

//~ next: violated
int next(void) { FILE *f = 0; return fgetc(f); } //~ fails bounds
//~ trusts_fopen: violated
void trusts_fopen(void) { FILE *f = fopen("a", "w"); fprintf(f, "%d", 1); }
//~ closes_null: violated
void closes_null(void) { fclose(fopen("a", "w")); }
//~ asks_null: violated
int asks_null(void) { return feof(NULL); }
//~ uninitialised: violated
void uninitialised(void) { FILE *f; fputs("a", f); }
//~ after_closing: violated
long after_closing(FILE *f) { fclose(f); return ftell(f); }

//~ tests_fopen: proved
void tests_fopen(void) { FILE *f = fopen("a", "w"); if (f) { fprintf(f, "%d", 1); fclose(f); } }
//~ flushes_all: not-violated
void flushes_all(void) { fflush(NULL); }
//~ standard_streams_stay_open: proved
void standard_streams_stay_open(void) { other_code(); fputs("a", stderr); }

//~ lends_its_buffer: not-proved
int lends_its_buffer(FILE *f) { static char b[BUFSIZ]; int a[1] = {0}; setvbuf(f, b, _IOFBF, sizeof b); b[0] = 0; fputc('a', f); return a[b[0]]; }
//~ keeps_its_buffer: proved
int keeps_its_buffer(FILE *f) { static char b[BUFSIZ]; int a[1] = {0}; b[0] = 0; fputc('a', f); return a[b[0]]; }
