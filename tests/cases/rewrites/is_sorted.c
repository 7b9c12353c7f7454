/* Other ways to test whether an array is in order. */
#include <assert.h>
#include <stdbool.h>
#include <stddef.h>

//~ flags: --engine squeezer

//~ counting_down: squeezer
/*@ ensures \result <==> (\forall integer j; 1 <= j < n ==> a[j - 1] <= a[j]); */
bool counting_down(const int a[], int n) {
    for (int i = n - 1; i > 0; i--)
        if (a[i - 1] > a[i])
            return false;
    return true;
}

//~ counting_down_broken: violated
/*@ ensures \result <==> (\forall integer j; 1 <= j < n ==> a[j - 1] <= a[j]); */
bool counting_down_broken(const int a[], int n) {
    for (int i = n - 1; i > 1; i--)
        if (a[i - 1] > a[i])
            return false;
    return true;
}

//~ with_flag_and_break: squeezer
/*@ ensures \result <==> (\forall integer j; 1 <= j < n ==> a[j - 1] <= a[j]); */
bool with_flag_and_break(const int a[], size_t n) {
    bool ok = true;
    for (size_t i = 0; i + 1 < n; i++)
        if (a[i] > a[i + 1]) {
            ok = false;
            break;
        }
    return ok;
}

//~ with_flag_and_break_broken: violated
/*@ ensures \result <==> (\forall integer j; 1 <= j < n ==> a[j - 1] <= a[j]); */
bool with_flag_and_break_broken(const int a[], size_t n) {
    bool ok = true;
    for (size_t i = 0; i + 1 < n; i++)
        if (a[i] >= a[i + 1]) {
            ok = false;
            break;
        }
    return ok;
}

//~ with_assert_loop: squeezer
int with_assert_loop(const int v[], int len) {
    int pos = 1, ordered = 1;
    while (ordered && pos < len) {
        if (v[pos] < v[pos - 1])
            ordered = 0;
        else
            pos++;
    }
    if (ordered)
        for (int j = 1; j < len; j++)
            assert(v[j - 1] <= v[j]);
    else
        assert(v[pos] < v[pos - 1]);
    return ordered;
}

//~ with_assert_loop_broken: violated
int with_assert_loop_broken(const int v[], int len) {
    int pos = 1, ordered = 1;
    while (ordered && pos < len) {
        if (v[pos] < v[pos - 1])
            ordered = 0;
        else
            pos += 2;
    }
    if (ordered)
        for (int j = 1; j < len; j++)
            assert(v[j - 1] <= v[j]);
    else
        assert(v[pos] < v[pos - 1]);
    return ordered;
}

//~ without_leaving: squeezer
/*@ ensures \result <==> (\forall integer j; 1 <= j < n ==> a[j - 1] <= a[j]); */
int without_leaving(const int a[], int n) {
    int ok = 1;
    for (int i = 1; i < n; i++)
        ok &= a[i - 1] <= a[i];
    return ok;
}

//~ without_leaving_broken: violated
/*@ ensures \result <==> (\forall integer j; 1 <= j < n ==> a[j - 1] <= a[j]); */
int without_leaving_broken(const int a[], int n) {
    int ok = 1;
    for (int i = 1; i < n; i++)
        ok = a[i - 1] <= a[i];
    return ok;
}

//~ by_how_far: squeezer
/*@ ensures \result <==> (\forall integer j; 1 <= j < n ==> a[j - 1] <= a[j]); */
bool by_how_far(const int a[], size_t n) {
    size_t i = 1;
    while (i < n && a[i - 1] <= a[i])
        i++;
    return i >= n;
}

//~ by_how_far_broken: violated
/*@ ensures \result <==> (\forall integer j; 1 <= j < n ==> a[j - 1] <= a[j]); */
bool by_how_far_broken(const int a[], size_t n) {
    size_t i = 1;
    while (i < n && a[i - 1] <= a[i])
        i++;
    return i == n;
}

//~ keeping_the_previous: squeezer
/*@ ensures \result != 0 ==> \forall integer j; 0 <= j < n - 1 ==> a[j] <= a[j + 1];
    ensures \result == 0 ==> \exists integer j; 0 <= j < n - 1 && a[j] > a[j + 1]; */
int keeping_the_previous(const int a[], int n) {
    if (n <= 0)
        return 1;
    int previous = a[0];
    for (int i = 1; i < n; i++) {
        if (a[i] < previous)
            return 0;
        previous = a[i];
    }
    return 1;
}

//~ keeping_the_previous_broken: violated
/*@ ensures \result != 0 ==> \forall integer j; 0 <= j < n - 1 ==> a[j] <= a[j + 1];
    ensures \result == 0 ==> \exists integer j; 0 <= j < n - 1 && a[j] > a[j + 1]; */
int keeping_the_previous_broken(const int a[], int n) {
    if (n <= 0)
        return 1;
    int previous = a[0];
    for (int i = 1; i < n; i++) {
        if (a[i] < previous)
            return 0;
        previous = a[0];
    }
    return 1;
}

//~ shrinking_the_length: squeezer
/*@ ensures \result <==> (\forall integer j; 1 <= j < n ==> a[j - 1] <= a[j]); */
bool shrinking_the_length(const int *a, size_t n) {
    while (n > 1) {
        n--;
        if (a[n] < a[n - 1])
            return false;
    }
    return true;
}

//~ shrinking_the_length_broken: violated
/*@ ensures \result <==> (\forall integer j; 1 <= j < n ==> a[j - 1] <= a[j]); */
bool shrinking_the_length_broken(const int *a, size_t n) {
    while (n > 2) {
        n--;
        if (a[n] < a[n - 1])
            return false;
    }
    return true;
}
