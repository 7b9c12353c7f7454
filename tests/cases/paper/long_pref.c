//~ flags: --engine squeezer
/*@ predicate rising(int *a, integer end) =
      \forall integer j; 1 <= j < end ==> a[j - 1] <= a[j];
    predicate falling(int *a, integer end) =
      \forall integer j; 1 <= j < end ==> a[j - 1] > a[j]; */

//~ long_pref: squeezer
/*@ requires n >= 0;
    ensures 0 <= \result <= n;
    ensures rising(a, \result) || falling(a, \result);
    ensures \result < n ==> !rising(a, \result + 1) && !falling(a, \result + 1); */
int long_pref(int a[], int n) {
    if (n < 2)
        return n;
    int up = a[0] <= a[1];
    int i = 2;
    while (i < n && (a[i - 1] <= a[i]) == up)
        i++;
    return i;
}
