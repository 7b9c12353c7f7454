// Proved: a[n - 1 - (0 .. n - 1)] lists every element.
//~ set: proved
/*@ requires n > 0 && \valid(a + (0 .. n - 1));
    assigns a[n - 1 - (0 .. n - 1)]; */
void set(int *a, int n) { a[0] = 1; }

//~ set_outside: violated
/*@ requires n > 1 && \valid(a + (0 .. n - 1));
    assigns a[n - 1 - (0 .. n - 2)]; */
void set_outside(int *a, int n) { a[0] = 1; }

//~ every_other: unsupported
/*@ requires \valid(a + (0 .. 4));
    assigns a[2 * (0 .. 2)]; */
void every_other(int *a) { a[1] = 1; }

//~ two_ranges: unsupported
/*@ requires \valid(a + (0 .. 4));
    assigns a[(0 .. -1) + (0 .. 4)]; */
void two_ranges(int *a) { a[1] = 1; }
