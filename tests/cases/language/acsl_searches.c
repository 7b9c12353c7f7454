// Recursive logic functions that search, as `strlen` does.
#include <stddef.h>

//~ length: proved
//@ requires valid_read_string(s); ensures \result == strlen(s);
size_t length(const char *s) {
    size_t n = 0;
    //@ loop invariant n <= strlen(s);
    while (s[n]) n++;
    return n;
}
//~ length_with_the_end: violated
//@ requires valid_read_string(s); ensures \result == strlen(s);
size_t length_with_the_end(const char *s) { size_t n = 0; while (s[n++]) {} return n; }

//@ requires valid_read_string(s) && \valid(d + (0 .. strlen(s))); assigns d[0 .. strlen(s)];
void copy(char *d, const char *s);
//~ copies_within_a_buffer: proved
void copies_within_a_buffer(void) { char b[5] = "1234"; copy(b, "abc"); /*@ assert b[4] == 0; */ }
//~ copies_over_the_last_byte: not-proved
void copies_over_the_last_byte(void) { char b[4] = "123"; copy(b, "abc"); /*@ assert b[3] == 0; */ }
//~ copies_without_room: violated
void copies_without_room(void) { char b[3]; copy(b, "abc"); }

//~ third_character: proved
//@ requires valid_read_string(s) && strlen(s) >= 2;
char third_character(const char *s) { return s[2]; }
//~ fourth_character: violated
//@ requires valid_read_string(s) && strlen(s) >= 2;
char fourth_character(const char *s) { return s[3]; }

//~ in_an_earlier_state: proved
void in_an_earlier_state(void) { char b[4] = "abc"; Full: b[1] = 0; /*@ assert strlen(b) == 1 && 2 * strlen{Full}(b) == 6; */ }
//~ no_end_no_length: not-proved
void no_end_no_length(void) { char b[2] = {1, 2}; /*@ assert strlen(b) >= 0; */ }

/*@ logic integer find(int *a, integer n, int v, integer i) = i >= n ? n : a[i] == v ? i : find(a, n, v, i + 1);
    logic integer bounded(char *s, integer n) = n <= 0 || *s == 0 ? 0 : 1 + bounded(s + 1, n - 1); */

//~ first_match: proved
//@ requires n >= 0 && \valid_read(a + (0 .. n - 1)); ensures \result == find(a, n, v, 0);
int first_match(int *a, int n, int v) { int i = 0; while (i < n && a[i] != v) i++; return i; }
//~ last_match: violated
//@ requires n >= 0 && \valid_read(a + (0 .. n - 1)); ensures \result == find(a, n, v, 0);
int last_match(int *a, int n, int v) { int r = n; for (int i = 0; i < n; i++) if (a[i] == v) r = i; return r; }

//~ bounded_length: proved
//@ requires n >= 0 && \valid_read(s + (0 .. n - 1)); ensures \result == bounded(s, n);
int bounded_length(char *s, int n) { int i = 0; while (i < n && s[i]) i++; return i; }
//~ bounded_too_soon: violated
//@ requires n >= 0 && \valid_read(s + (0 .. n - 1)); ensures \result == bounded(s, n);
int bounded_too_soon(char *s, int n) { int i = 0; while (i < n - 1 && s[i]) i++; return i; }
