/* Other ways to find the longest monotonic prefix. */
#include <assert.h>
#include <stdbool.h>
#include <stddef.h>

/*@ predicate rising(int *a, integer end) =
      \forall integer j; 1 <= j < end ==> a[j - 1] <= a[j];
    predicate falling(int *a, integer end) =
      \forall integer j; 1 <= j < end ==> a[j - 1] > a[j]; */

//~ flags: --engine squeezer

//~ with_break: squeezer
/*@ requires n >= 0;
    ensures 0 <= \result <= n;
    ensures rising(a, \result) || falling(a, \result);
    ensures \result < n ==> !rising(a, \result + 1) && !falling(a, \result + 1); */
size_t with_break(int a[], size_t n) {
    if (n <= 1)
        return n;
    bool ascending = a[0] <= a[1];
    size_t end;
    for (end = 2; end < n; end++)
        if ((a[end - 1] <= a[end]) != ascending)
            break;
    return end;
}

//~ with_break_broken: violated
/*@ requires n >= 0;
    ensures 0 <= \result <= n;
    ensures rising(a, \result) || falling(a, \result);
    ensures \result < n ==> !rising(a, \result + 1) && !falling(a, \result + 1); */
size_t with_break_broken(int a[], size_t n) {
    if (n <= 1)
        return n;
    bool ascending = a[0] <= a[1];
    size_t end;
    for (end = 3; end < n; end++)
        if ((a[end - 1] <= a[end]) != ascending)
            break;
    return end;
}

//~ with_a_flag: squeezer
/*@ requires n >= 0;
    ensures 0 <= \result <= n;
    ensures rising(a, \result) || falling(a, \result);
    ensures \result < n ==> !rising(a, \result + 1) && !falling(a, \result + 1); */
int with_a_flag(int a[], int n) {
    if (n < 2)
        return n;
    int down = a[0] > a[1], length = 1, going = 1;
    while (going && length < n) {
        if (down ? a[length - 1] > a[length] : a[length - 1] <= a[length])
            length++;
        else
            going = 0;
    }
    return length;
}

//~ with_a_flag_broken: violated
/*@ requires n >= 0;
    ensures 0 <= \result <= n;
    ensures rising(a, \result) || falling(a, \result);
    ensures \result < n ==> !rising(a, \result + 1) && !falling(a, \result + 1); */
int with_a_flag_broken(int a[], int n) {
    if (n < 2)
        return n;
    int down = a[0] > a[1], length = 1, going = 1;
    while (going && length < n) {
        if (down ? a[length - 1] >= a[length] : a[length - 1] <= a[length])
            length++;
        else
            going = 0;
    }
    return length;
}

//~ two_loops: squeezer
/*@ requires n >= 0;
    ensures 0 <= \result <= n;
    ensures rising(a, \result) || falling(a, \result);
    ensures \result < n ==> !rising(a, \result + 1) && !falling(a, \result + 1); */
int two_loops(int a[], int n) {
    if (n < 2)
        return n;
    int i = 2;
    if (a[0] <= a[1])
        while (i < n && a[i - 1] <= a[i])
            i++;
    else
        while (i < n && a[i - 1] > a[i])
            i++;
    return i;
}

//~ two_loops_broken: violated
/*@ requires n >= 0;
    ensures 0 <= \result <= n;
    ensures rising(a, \result) || falling(a, \result);
    ensures \result < n ==> !rising(a, \result + 1) && !falling(a, \result + 1); */
int two_loops_broken(int a[], int n) {
    if (n < 2)
        return n;
    int i = 2;
    if (a[0] < a[1])
        while (i < n && a[i - 1] <= a[i])
            i++;
    else
        while (i < n && a[i - 1] > a[i])
            i++;
    return i;
}

//~ with_assert_loop: squeezer
int with_assert_loop(const int a[], int n) {
    if (n < 2)
        return n;
    int up = a[0] <= a[1];
    int i = 2;
    while (i < n && (a[i - 1] <= a[i]) == up)
        i++;
    for (int j = 1; j < i; j++)
        assert(up ? a[j - 1] <= a[j] : a[j - 1] > a[j]);
    assert(i == n || (a[i - 1] <= a[i]) != up);
    return i;
}

//~ with_assert_loop_broken: violated
int with_assert_loop_broken(const int a[], int n) {
    if (n < 2)
        return n;
    int up = a[0] <= a[1];
    int i = 2;
    while (i < n && (a[i - 1] <= a[i]) == up)
        i += 1 + (i + 2 < n);
    for (int j = 1; j < i; j++)
        assert(up ? a[j - 1] <= a[j] : a[j - 1] > a[j]);
    assert(i == n || (a[i - 1] <= a[i]) != up);
    return i;
}

//~ suffix_counting_down: squeezer
/*@ requires n >= 2;
    ensures 0 <= \result < n;
    ensures (\forall integer j; \result < j < n ==> a[j - 1] <= a[j]) ||
            (\forall integer j; \result < j < n ==> a[j - 1] > a[j]); */
int suffix_counting_down(const int a[], int n) {
    int up = a[n - 2] <= a[n - 1];
    int i = n - 2;
    while (i > 0 && (a[i - 1] <= a[i]) == up)
        i--;
    return i;
}

//~ suffix_counting_down_broken: violated
/*@ requires n >= 2;
    ensures 0 <= \result < n;
    ensures (\forall integer j; \result < j < n ==> a[j - 1] <= a[j]) ||
            (\forall integer j; \result < j < n ==> a[j - 1] > a[j]); */
int suffix_counting_down_broken(const int a[], int n) {
    int up = a[n - 2] <= a[n - 1];
    int i = n / 2 - 1;
    while (i > 0 && (a[i - 1] <= a[i]) == up)
        i--;
    return i;
}

//~ returning_early: squeezer
/*@ requires n >= 0;
    ensures 0 <= \result <= n;
    ensures rising(a, \result) || falling(a, \result);
    ensures \result < n ==> !rising(a, \result + 1) && !falling(a, \result + 1); */
int returning_early(int a[], int n) {
    for (int i = 2; i < n; i++)
        if ((a[i - 1] <= a[i]) ^ (a[0] <= a[1]))
            return i;
    return n;
}

//~ returning_early_broken: violated
/*@ requires n >= 0;
    ensures 0 <= \result <= n;
    ensures rising(a, \result) || falling(a, \result);
    ensures \result < n ==> !rising(a, \result + 1) && !falling(a, \result + 1); */
int returning_early_broken(int a[], int n) {
    for (int i = 2; i < n; i++)
        if ((a[i - 1] <= a[i]) ^ (a[0] <= a[1]))
            return i - 1;
    return n;
}
