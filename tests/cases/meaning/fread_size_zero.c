// Reads and writes give only the counts that they can, and change only what arrives.
#include <assert.h>
#include <stdio.h>
#include <unistd.h>

//~ read_nothing: proved
void read_nothing(FILE *f) { char b[4]; size_t n = fread(b, 0, 4, f); assert(n == 0); }
//~ read_something: violated
void read_something(FILE *f) { char b[4]; size_t n = fread(b, 1, 4, f); assert(n == 0); }

//~ write_nothing: proved
void write_nothing(FILE *f) { assert(fwrite("abc", 0, 3, f) == 0); }
//~ write_everything: violated
void write_everything(FILE *f) { assert(fwrite("abc", 1, 3, f) == 3); }

//~ bad_descriptor_fails: proved
void bad_descriptor_fails(void) { char b[4]; assert(read(-1, b, 4) == -1 && close(-1) == -1); }
//~ any_descriptor_fails: violated
void any_descriptor_fails(int fd) { char b[4]; assert(read(fd, b, 4) == -1); }

//~ short_read_keeps_the_rest: proved
void short_read_keeps_the_rest(int fd) { char b[4] = {0}; if (read(fd, b, 4) == 2) assert(!b[2]); }
//~ short_read_keeps_its_last: violated
void short_read_keeps_its_last(int fd) { char b[4] = {0}; if (read(fd, b, 4) == 2) assert(!b[1]); }

//~ trusts_a_length_from_a_file: violated
char trusts_a_length_from_a_file(FILE *f) { unsigned n; char b[8] = {0}; return fread(&n, sizeof n, 1, f) ? b[n] : 0; }
//~ tests_a_length_from_a_file: proved
char tests_a_length_from_a_file(FILE *f) { unsigned n; char b[8] = {0}; return fread(&n, sizeof n, 1, f) && n < 8 ? b[n] : 0; }

//~ no_room_for_a_line: proved
void no_room_for_a_line(FILE *f) { char b[1]; assert(!fgets(b, 0, f)); if (fgets(b, 1, f)) assert(!b[0]); }
//~ one_line_at_most: proved
void one_line_at_most(FILE *f) { char b[8]; if (fgets(b, 8, f) && b[0] == '\n') assert(!b[1]); }
//~ line_has_its_newline: violated
void line_has_its_newline(FILE *f) { char b[8]; if (fgets(b, 8, f) && b[0] && !b[1]) assert(b[0] == '\n'); }
