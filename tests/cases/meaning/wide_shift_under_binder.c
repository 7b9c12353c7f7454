// not-proved: the precondition makes a[4] 16 and a[5] 32, since ACSL shifts are on mathematical integers.
//~ wide_shift_under_binder: not-proved
/*@ requires \valid(a + (0 .. 5));
    requires \forall integer k; 0 <= k < 6 ==> a[k] == (1 << (k + 60)) >> 60; */
void wide_shift_under_binder(int *a) {
    /*@ assert a[4] == a[5]; */
}

//~ narrow_shift: proved
/*@ requires \valid(a + (0 .. 5));
    requires \forall integer k; 0 <= k < 6 ==> a[k] == (1 << (k + 50)) >> 50; */
void narrow_shift(int *a) {
    /*@ assert a[4] < a[5]; */
}

//~ invalid_reads_may_differ: not-proved
void invalid_reads_may_differ(void) {
    int t[2] = {0};
    //@ assert \exists integer k; 0 <= k < 2 && t[k + 10] != k;
}

/*@ assigns \nothing;
    ensures \result == (1 << n) >> 64; */
int high_part(int n);

//~ calls_may_differ: not-proved
int calls_may_differ(void) {
    int parts[2], t[1] = {0};
    for (int i = 0; i < 2; i++)
        parts[i] = high_part(64 + i);
    return t[parts[0] != parts[1]];
}
