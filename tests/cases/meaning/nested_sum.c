// Sums of sums are compared with each other only so often.
//~ flags: --timeout 5

/*@ requires 0 <= n <= 1000 && \valid_read(a + (0 .. n));
    requires \sum(0, n, \lambda integer i; \sum(0, i, \lambda integer j; a[j])) == 7; */
void triangle(const int *a, int n) {
    //@ assert \sum(0, n - 1, \lambda integer i; \sum(0, i, \lambda integer j; a[j])) + \sum(0, n, \lambda integer j; a[j]) == 7;
}

/*@ requires 0 <= n <= 1000 && \valid_read(a + (0 .. n));
    requires \sum(0, n, \lambda integer i; \sum(0, i, \lambda integer j; a[j])) == 7; */
void triangle_bad(const int *a, int n) {
    //@ assert \sum(0, n, \lambda integer i; \sum(i, n, \lambda integer j; a[j])) == 7;
}
//~ triangle: proved
//~ triangle_bad: violated
