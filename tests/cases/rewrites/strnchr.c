/* Other ways to find a character in a bounded string. */
#include <assert.h>
#include <stdbool.h>
#include <stddef.h>

//~ flags: --engine squeezer

//~ with_while: squeezer
/*@ requires n >= 0 && \valid_read(s + (0 .. n - 1));
    ensures -1 <= \result < n;
    ensures \result >= 0 ==> s[\result] == c;
    ensures \forall integer j; 0 <= j < \result ==> s[j] != c && s[j] != 0;
    ensures \result < 0 ==> (\forall integer j; 0 <= j < n && s[j] == c ==>
                               (\exists integer k; 0 <= k <= j && s[k] == 0)); */
int with_while(const char *s, int n, char c) {
    int at = 0;
    while (at < n) {
        if (!s[at])
            break;
        if (s[at] == c)
            return at;
        ++at;
    }
    return -1;
}

//~ with_while_broken: violated
/*@ requires n >= 0 && \valid_read(s + (0 .. n - 1));
    ensures -1 <= \result < n;
    ensures \result >= 0 ==> s[\result] == c;
    ensures \forall integer j; 0 <= j < \result ==> s[j] != c && s[j] != 0;
    ensures \result < 0 ==> (\forall integer j; 0 <= j < n && s[j] == c ==>
                               (\exists integer k; 0 <= k <= j && s[k] == 0)); */
int with_while_broken(const char *s, int n, char c) {
    int at = 0;
    while (at < n) {
        if (s[at] < 0)
            break;
        if (s[at] == c)
            return at;
        ++at;
    }
    return -1;
}

//~ with_flag_and_break: squeezer
/*@ requires n >= 0 && \valid_read(s + (0 .. n - 1));
    ensures -1 <= \result < n;
    ensures \result >= 0 ==> s[\result] == c;
    ensures \forall integer j; 0 <= j < \result ==> s[j] != c && s[j] != 0;
    ensures \result < 0 ==> (\forall integer j; 0 <= j < n && s[j] == c ==>
                               (\exists integer k; 0 <= k <= j && s[k] == 0)); */
int with_flag_and_break(const char *s, int n, char c) {
    int found = -1;
    for (int i = 0; i < n && s[i] != '\0'; i++)
        if (s[i] == c) {
            found = i;
            break;
        }
    return found;
}

//~ with_flag_and_break_broken: violated
/*@ requires n >= 0 && \valid_read(s + (0 .. n - 1));
    ensures -1 <= \result < n;
    ensures \result >= 0 ==> s[\result] == c;
    ensures \forall integer j; 0 <= j < \result ==> s[j] != c && s[j] != 0;
    ensures \result < 0 ==> (\forall integer j; 0 <= j < n && s[j] == c ==>
                               (\exists integer k; 0 <= k <= j && s[k] == 0)); */
int with_flag_and_break_broken(const char *s, int n, char c) {
    int found = -1;
    for (int i = 0; i < n && s[i] != '\0'; i++)
        if (s[i] == c) {
            found = i;
        }
    return found;
}

//~ counting_down: squeezer
/*@ requires n >= 0 && \valid_read(s + (0 .. n - 1));
    ensures -1 <= \result < n;
    ensures \result >= 0 ==> s[\result] == c;
    ensures \forall integer j; 0 <= j < \result ==> s[j] != c && s[j] != 0;
    ensures \result < 0 ==> (\forall integer j; 0 <= j < n && s[j] == c ==>
                               (\exists integer k; 0 <= k <= j && s[k] == 0)); */
long counting_down(const char *s, size_t n, char c) {
    for (size_t left = n; left > 0 && s[n - left]; left--)
        if (s[n - left] == c)
            return (long)(n - left);
    return -1;
}

//~ counting_down_broken: violated
/*@ requires n >= 0 && \valid_read(s + (0 .. n - 1));
    ensures -1 <= \result < n;
    ensures \result >= 0 ==> s[\result] == c;
    ensures \forall integer j; 0 <= j < \result ==> s[j] != c && s[j] != 0;
    ensures \result < 0 ==> (\forall integer j; 0 <= j < n && s[j] == c ==>
                               (\exists integer k; 0 <= k <= j && s[k] == 0)); */
long counting_down_broken(const char *s, size_t n, char c) {
    for (size_t left = n; left > 1 && s[n - left]; left--)
        if (s[n - left] == c)
            return (long)(n - left);
    return -1;
}

//~ with_assert_loop: squeezer
size_t with_assert_loop(const char *text, size_t size, char wanted) {
    size_t i = 0;
    while (i < size && text[i] != 0 && text[i] != wanted)
        i++;
    for (size_t j = 0; j < i; j++)
        assert(text[j] != wanted && text[j] != 0);
    assert(i == size || text[i] == 0 || text[i] == wanted);
    return i;
}

//~ with_assert_loop_broken: violated
size_t with_assert_loop_broken(const char *text, size_t size, char wanted) {
    size_t i = size > 0;
    while (i < size && text[i] != 0 && text[i] != wanted)
        i++;
    for (size_t j = 0; j < i; j++)
        assert(text[j] != wanted && text[j] != 0);
    assert(i == size || text[i] == 0 || text[i] == wanted);
    return i;
}

//~ with_a_flag: squeezer
/*@ requires n >= 0 && \valid_read(s + (0 .. n - 1));
    ensures -1 <= \result < n;
    ensures \result >= 0 ==> s[\result] == c;
    ensures \forall integer j; 0 <= j < \result ==> s[j] != c && s[j] != 0;
    ensures \result < 0 ==> (\forall integer j; 0 <= j < n && s[j] == c ==>
                               (\exists integer k; 0 <= k <= j && s[k] == 0)); */
int with_a_flag(const char *s, int n, char c) {
    int i = 0, result = -1;
    bool searching = true;
    while (searching && i < n) {
        if (s[i] == 0) {
            searching = false;
        } else if (s[i] == c) {
            result = i;
            searching = false;
        }
        i++;
    }
    return result;
}

//~ with_a_flag_broken: violated
/*@ requires n >= 0 && \valid_read(s + (0 .. n - 1));
    ensures -1 <= \result < n;
    ensures \result >= 0 ==> s[\result] == c;
    ensures \forall integer j; 0 <= j < \result ==> s[j] != c && s[j] != 0;
    ensures \result < 0 ==> (\forall integer j; 0 <= j < n && s[j] == c ==>
                               (\exists integer k; 0 <= k <= j && s[k] == 0)); */
int with_a_flag_broken(const char *s, int n, char c) {
    int i = 0, result = -1;
    bool searching = true;
    while (searching && i < n) {
        if (s[i] == 0) {
            searching = false;
        } else if (s[i] == c) {
            result = i + 1;
            searching = false;
        }
        i++;
    }
    return result;
}

//~ with_pointers: squeezer
/*@ requires n >= 0 && \valid_read(s + (0 .. n - 1));
    ensures -1 <= \result < n;
    ensures \result >= 0 ==> s[\result] == c;
    ensures \forall integer j; 0 <= j < \result ==> s[j] != c && s[j] != 0;
    ensures \result < 0 ==> (\forall integer j; 0 <= j < n && s[j] == c ==>
                               (\exists integer k; 0 <= k <= j && s[k] == 0)); */
long with_pointers(const char *s, size_t n, char c) {
    for (const char *p = s; p != s + n && *p; p++)
        if (*p == c)
            return p - s;
    return -1;
}

//~ with_pointers_broken: violated
/*@ requires n >= 0 && \valid_read(s + (0 .. n - 1));
    ensures -1 <= \result < n;
    ensures \result >= 0 ==> s[\result] == c;
    ensures \forall integer j; 0 <= j < \result ==> s[j] != c && s[j] != 0;
    ensures \result < 0 ==> (\forall integer j; 0 <= j < n && s[j] == c ==>
                               (\exists integer k; 0 <= k <= j && s[k] == 0)); */
long with_pointers_broken(const char *s, size_t n, char c) {
    for (const char *p = s; p != s + n; p++)
        if (*p == c)
            return p - s;
    return -1;
}
