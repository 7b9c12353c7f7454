//~ strnchr: violated
/*@ requires n >= 0 && \valid_read(s + (0 .. n - 1));
    ensures -1 <= \result < n;
    ensures \result >= 0 ==> s[\result] == c;
    ensures \forall integer j; 0 <= j < \result ==> s[j] != c && s[j] != 0;
    ensures \result < 0 ==> (\forall integer j; 0 <= j < n && s[j] == c ==>
                               (\exists integer k; 0 <= k <= j && s[k] == 0)); */
int strnchr(const char *s, int n, char c) {
    for (int i = 0; i < n; i++)
        if (s[i] == c)
            return i;
    return -1;
}
