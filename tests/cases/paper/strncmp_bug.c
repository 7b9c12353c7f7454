//~ str_ncmp: violated
/*@ requires n >= 0 && \valid_read(s1 + (0 .. n - 1)) && \valid_read(s2 + (0 .. n - 1));
    ensures \result == 0 <==>
      (\forall integer j; 0 <= j < n && (\forall integer k; 0 <= k < j ==> s1[k] != 0)
         ==> s1[j] == s2[j]); */
int str_ncmp(const char *s1, const char *s2, int n) {
    for (int i = 0; i < n; i++) {
        if (s1[i] != s2[i])
            return s1[i] - s2[i];
    }
    return 0;
}
