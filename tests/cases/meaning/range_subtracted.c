// Violated: p - (0 .. 3) holds three places before the array.
//~ check: violated
void check(void) {
    int a[4], *p = a;
    //@ assert \valid(p - (0 .. 3));
}

//~ check_from_the_end: proved
void check_from_the_end(void) {
    int a[4], *p = a + 3;
    //@ assert \valid(p - (0 .. 3));
}
