// Violated: a[5] is out of bounds, and the postcondition of probe is false for this array.
//~ caller: not-proved
/*@ requires \valid(p);
    assigns \nothing;
    ensures !\valid(p + 1); */
void probe(int *p) {}

int caller(void) {
    int x, a[2] = {0};
    for (int i = 0; i < 100000; i++)
        x = 1;
    probe(a);
    return a[5];
}

//~ probe: not-proved
//~ at_least_one: proved
/*@ requires \valid(p);
    ensures \valid(p); */
void at_least_one(int *p) {}

//~ is_not_read_only: not-proved
/*@ requires \valid_read(p);
    ensures \valid(p) ==> \result == 1; */
int is_not_read_only(int *p) { return 0; }

//~ a_guess_is_a_least_length: not-proved
int a_guess_is_a_least_length(int *a, int n) {
    //@ assert !\valid_read(a + n);
    return n > 0 ? a[n - 1] : 0;
}
