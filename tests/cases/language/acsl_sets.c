// Sets, quantifiers over pointers, and blocks.
#include <stdlib.h>

//~ in_a_list: proved
//@ requires x \in {1, 3, 5}; ensures \result \in \union({0}, (2 .. 4)) && !(\result \in \empty);
int in_a_list(int x) { return x - 1; }
//~ outside_the_list: violated
//@ requires x \in (1 .. 5); ensures \result \in \inter((0 ..), {0, 2, 4});
int outside_the_list(int x) { return x - 1; }

//~ one_of_the_elements: proved
//@ requires n > 0 && \valid_read(a + (0 .. n - 1)); ensures \result \in a[0 .. n - 1];
int one_of_the_elements(const int *a, int n) { return a[n - 1]; }
//~ none_of_the_elements: violated
//@ requires n > 0 && \valid_read(a + (0 .. n - 1)); ensures \result \in { a[i] | integer i; 0 <= i < n - 1 };
int none_of_the_elements(const int *a, int n) { return a[n - 1]; }

//~ points_inside: proved
//@ requires \valid(a + (0 .. 3)); ensures \result == \null || \result \in a + (0 .. 3);
int *points_inside(int *a) { return a[3] ? a + 3 : 0; }
//~ points_outside: violated
//@ requires \valid(a + (0 .. 3)); ensures \result \in a + (0 .. 2);
int *points_outside(int *a) { return a + 3; }

//~ a_subset: proved
void a_subset(int n) { if (n < 4) { /*@ assert \subset((0 .. n), \union((0 .. 2), 3)); */ } }
//~ no_subset: violated
void no_subset(int n) { if (n < 5) { /*@ assert \subset((0 .. n), {0, 1, 2, 3}); */ } }

//~ writes_a_set: proved
//@ requires \valid({p, q}) && \separated({p}, q); assigns \union(*p, *q);
void writes_a_set(int *p, int *q) { *p = *q = 0; }
//~ writes_outside_the_set: violated
//@ requires \valid(\union(p, q)); assigns {*p};
void writes_outside_the_set(int *p, int *q) { *p = *q = 0; }

//~ every_pointer: proved
/*@ requires n >= 0 && \valid(a + (0 .. n - 1));
    ensures \forall int *p; a <= p < a + n ==> *p == 0; */
void every_pointer(int *a, int n) { for (int i = 0; i < n; i++) a[i] = 0; }
//~ not_every_pointer: violated
/*@ requires n >= 0 && \valid(a + (0 .. n - 1));
    ensures \forall int *p; p \in a + (0 .. n - 1) ==> *p == 0; */
void not_every_pointer(int *a, int n) { for (int i = 1; i < n; i++) a[i] = 0; }
//~ two_pointers: proved
/*@ requires \valid(a + (0 .. 8)) && \forall int *q, *p; a <= p < q < a + 9 ==> *p <= *q;
    ensures \exists int *p; a < p < a + 9 && *p == \result && *p >= *a; */
int two_pointers(int *a) { return a[5]; }
//~ any_pointer_at_all: unsupported
void any_pointer_at_all(void) { /*@ assert \forall int *p; *p == 0; */ }

//~ parts_of_a_block: proved
void parts_of_a_block(int i) {
    int a[4], b[4], *p = a + (i & 3), *q = malloc(12);
    //@ assert \base_addr(p) == (char *)a && \base_addr(p) != \base_addr(b) && \offset(p) == 4 * (i & 3);
    //@ assert \block_length(p) == 16 && (q != \null ==> \block_length(q + 1) == 12);
}
//~ another_block: violated
void another_block(int i) { int a[4], b[4], *p = i ? a : b; /*@ assert \base_addr(p) == \base_addr(a); */ }
//~ stays_in_its_input: proved
//@ requires \valid(a + (0 .. 3)); ensures \base_addr(\result) == \base_addr(a);
int *stays_in_its_input(int *a) { return a + 2; }
//~ an_input_need_not_start_its_block: unsupported
//@ requires \valid(a); ensures \offset(a) == 0;
void an_input_need_not_start_its_block(int *a) {}
//~ two_inputs_may_share_a_block: not-proved
//@ requires \valid(a) && \valid(b) && \base_addr(a) == \base_addr(b); ensures \false;
void two_inputs_may_share_a_block(int *a, int *b) {}
