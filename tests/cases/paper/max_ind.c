//~ flags: --engine squeezer
//~ max_ind: squeezer
/*@ requires n >= 1;
    ensures 0 <= \result < n;
    ensures \forall integer j; 0 <= j < n ==> a[j] <= a[\result]; */
int max_ind(const int a[], int n) {
    int m = 0;
    for (int i = 1; i < n; i++)
        if (a[i] > a[m])
            m = i;
    return m;
}
