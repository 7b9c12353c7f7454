/* No counterexample may need an array of more than PTRDIFF_MAX bytes. */

//~ flags: --checks bounds,overflow

//~ one_more_than_a_length: proved
long one_more_than_a_length(long n) {
    if (n < 1)
        return 0;
    int a[n];
    a[0] = 1;
    return n + a[0];
}

//~ one_more_than_a_length_broken: violated
long one_more_than_a_length_broken(long n) {
    if (n < 1)
        return 0;
    int a[1];
    a[0] = 1;
    return n + a[0];
}
