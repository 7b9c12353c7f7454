/* Other ways to compare bounded strings. */
#include <assert.h>
#include <stdbool.h>
#include <stddef.h>

//~ flags: --engine squeezer

//~ with_while: squeezer
/*@ requires n >= 0 && \valid_read(s1 + (0 .. n - 1)) && \valid_read(s2 + (0 .. n - 1));
    ensures \result == 0 <==>
      (\forall integer j; 0 <= j < n && (\forall integer k; 0 <= k < j ==> s1[k] != 0)
         ==> s1[j] == s2[j]); */
int with_while(const char *s1, const char *s2, size_t n) {
    size_t i = 0;
    while (i < n && s1[i] == s2[i] && s1[i] != '\0')
        i++;
    return i == n ? 0 : (unsigned char)s1[i] - (unsigned char)s2[i];
}

//~ with_while_broken: violated
/*@ requires n >= 0 && \valid_read(s1 + (0 .. n - 1)) && \valid_read(s2 + (0 .. n - 1));
    ensures \result == 0 <==>
      (\forall integer j; 0 <= j < n && (\forall integer k; 0 <= k < j ==> s1[k] != 0)
         ==> s1[j] == s2[j]); */
int with_while_broken(const char *s1, const char *s2, size_t n) {
    size_t i = 0;
    while (i < n && s1[i] == s2[i])
        i++;
    return i == n ? 0 : (unsigned char)s1[i] - (unsigned char)s2[i];
}

//~ with_flag_and_break: squeezer
/*@ requires n >= 0 && \valid_read(s1 + (0 .. n - 1)) && \valid_read(s2 + (0 .. n - 1));
    ensures \result == 0 <==>
      (\forall integer j; 0 <= j < n && (\forall integer k; 0 <= k < j ==> s1[k] != 0)
         ==> s1[j] == s2[j]); */
int with_flag_and_break(const char *s1, const char *s2, int n) {
    int order = 0;
    for (int i = 0; i < n; i++) {
        if (s1[i] != s2[i]) {
            order = s1[i] < s2[i] ? -1 : 1;
            break;
        }
        if (s2[i] == 0)
            break;
    }
    return order;
}

//~ with_flag_and_break_broken: violated
/*@ requires n >= 0 && \valid_read(s1 + (0 .. n - 1)) && \valid_read(s2 + (0 .. n - 1));
    ensures \result == 0 <==>
      (\forall integer j; 0 <= j < n && (\forall integer k; 0 <= k < j ==> s1[k] != 0)
         ==> s1[j] == s2[j]); */
int with_flag_and_break_broken(const char *s1, const char *s2, int n) {
    int order = 0;
    for (int i = 0; i < n; i++) {
        if (s1[i] != s2[i]) {
            order = s1[i] < s2[i] ? -1 : 0;
            break;
        }
        if (s2[i] == 0)
            break;
    }
    return order;
}

//~ counting_down: squeezer
/*@ requires n >= 0 && \valid_read(s1 + (0 .. n - 1)) && \valid_read(s2 + (0 .. n - 1));
    ensures \result == 0 <==>
      (\forall integer j; 0 <= j < n && (\forall integer k; 0 <= k < j ==> s1[k] != 0)
         ==> s1[j] == s2[j]); */
int counting_down(const char *s1, const char *s2, size_t n) {
    for (; n > 0; n--, s1++, s2++) {
        if (*s1 != *s2)
            return *s1 - *s2;
        if (!*s1)
            break;
    }
    return 0;
}

//~ counting_down_broken: violated
/*@ requires n >= 0 && \valid_read(s1 + (0 .. n - 1)) && \valid_read(s2 + (0 .. n - 1));
    ensures \result == 0 <==>
      (\forall integer j; 0 <= j < n && (\forall integer k; 0 <= k < j ==> s1[k] != 0)
         ==> s1[j] == s2[j]); */
int counting_down_broken(const char *s1, const char *s2, size_t n) {
    for (; n > 1; n--, s1++, s2++) {
        if (*s1 != *s2)
            return *s1 - *s2;
        if (!*s1)
            break;
    }
    return 0;
}

//~ with_assert_loop: squeezer
/*@ requires \valid_read(left + (0 .. limit - 1)) && \valid_read(right + (0 .. limit - 1)); */
bool with_assert_loop(const char *left, const char *right, int limit) {
    bool same = true;
    for (int i = 0; i < limit; i++) {
        if (left[i] != right[i]) {
            same = false;
            break;
        }
        if (left[i] == 0)
            break;
    }
    if (same)
        for (int j = 0; j < limit; j++) {
            assert(left[j] == right[j]);
            if (left[j] == 0)
                break;
        }
    return same;
}

//~ with_assert_loop_broken: violated
/*@ requires \valid_read(left + (0 .. limit - 1)) && \valid_read(right + (0 .. limit - 1)); */
bool with_assert_loop_broken(const char *left, const char *right, int limit) {
    bool same = true;
    for (int i = 0; i < limit; i++) {
        if (left[i] != right[i]) {
            same = false;
            break;
        }
        if (left[i] <= 1)
            break;
    }
    if (same)
        for (int j = 0; j < limit; j++) {
            assert(left[j] == right[j]);
            if (left[j] == 0)
                break;
        }
    return same;
}

//~ with_xor: squeezer
/*@ requires n >= 0 && \valid_read(s1 + (0 .. n - 1)) && \valid_read(s2 + (0 .. n - 1));
    ensures \result == 0 <==>
      (\forall integer j; 0 <= j < n && (\forall integer k; 0 <= k < j ==> s1[k] != 0)
         ==> s1[j] == s2[j]); */
int with_xor(const char *s1, const char *s2, int n) {
    int difference = 0, i = 0;
    bool ended = false;
    while (i < n && !difference && !ended) {
        difference = s1[i] ^ s2[i];
        ended = s1[i] == 0;
        i++;
    }
    return difference;
}

//~ with_xor_broken: violated
/*@ requires n >= 0 && \valid_read(s1 + (0 .. n - 1)) && \valid_read(s2 + (0 .. n - 1));
    ensures \result == 0 <==>
      (\forall integer j; 0 <= j < n && (\forall integer k; 0 <= k < j ==> s1[k] != 0)
         ==> s1[j] == s2[j]); */
int with_xor_broken(const char *s1, const char *s2, int n) {
    int difference = 0, i = 0;
    bool ended = false;
    while (i < n && !ended) {
        difference = s1[i] ^ s2[i];
        ended = s1[i] == 0;
        i++;
    }
    return difference;
}

//~ with_do_while: squeezer
/*@ requires n >= 0 && \valid_read(s1 + (0 .. n - 1)) && \valid_read(s2 + (0 .. n - 1));
    ensures \result == 0 <==>
      (\forall integer j; 0 <= j < n && (\forall integer k; 0 <= k < j ==> s1[k] != 0)
         ==> s1[j] == s2[j]); */
int with_do_while(const char *s1, const char *s2, int n) {
    if (n == 0)
        return 0;
    int i = 0;
    do {
        if (s1[i] != s2[i])
            return s1[i] - s2[i];
    } while (s1[i] != 0 && ++i < n);
    return 0;
}

//~ with_do_while_broken: violated
/*@ requires n >= 0 && \valid_read(s1 + (0 .. n - 1)) && \valid_read(s2 + (0 .. n - 1));
    ensures \result == 0 <==>
      (\forall integer j; 0 <= j < n && (\forall integer k; 0 <= k < j ==> s1[k] != 0)
         ==> s1[j] == s2[j]); */
int with_do_while_broken(const char *s1, const char *s2, int n) {
    if (n == 0)
        return 0;
    int i = 0;
    do {
        if (s1[i] != s2[i])
            return s1[i] - s2[i];
    } while (s1[i] != 0 && ++i < n - 1);
    return 0;
}
