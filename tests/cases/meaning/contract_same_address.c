// Different objects in the model may have one address.
#include <assert.h>

/*@ requires \valid_read(a) && \valid_read(b);
    assigns \nothing;
    ensures \result == 1; */
int differ(const char *a, const char *b) { return a != b; }

//~ two_arrays: proved
void two_arrays(void) { char a[1], b[1]; int r = differ(a, b); assert(r); }
//~ two_literals: not-proved
void two_literals(void) { int r = differ("x", "x"); assert(r); }
//~ an_input_and_a_literal: not-proved
void an_input_and_a_literal(const char *p) { int r = *p; r = differ(p, "k"); assert(r); }

//~ empty_arrays: not-proved
void empty_arrays(int *a, int *b, int n) {
    for (int i = 0; i < n; i++)
        a[i] = b[i];
    assert(a != b);
}
//~ arrays_with_elements: proved
void arrays_with_elements(int *a, int *b, int n) {
    for (int i = 0; i < n; i++)
        a[i] = b[i];
    assert(n < 1 || a != b);
}
