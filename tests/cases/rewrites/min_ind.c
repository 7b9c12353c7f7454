/* Other ways to find the index of the least element. */
#include <assert.h>
#include <stdbool.h>
#include <stddef.h>

//~ flags: --engine squeezer

//~ with_while: squeezer
/*@ requires count > 0;
    ensures \result < count;
    ensures \forall integer k; 0 <= k < count ==> data[k] >= data[\result]; */
size_t with_while(const long *data, size_t count) {
    size_t best = 0, at = 1;
    while (at < count) {
        if (data[best] > data[at])
            best = at;
        at++;
    }
    return best;
}

//~ with_while_broken: violated
/*@ requires count > 0;
    ensures \result < count;
    ensures \forall integer k; 0 <= k < count ==> data[k] >= data[\result]; */
size_t with_while_broken(const long *data, size_t count) {
    size_t best = 0, at = 2;
    while (at < count) {
        if (data[best] > data[at])
            best = at;
        at++;
    }
    return best;
}

//~ counting_down: squeezer
/*@ requires n >= 1;
    ensures 0 <= \result < n;
    ensures \forall integer j; 0 <= j < n ==> a[j] >= a[\result]; */
int counting_down(const int a[], int n) {
    int m = n - 1;
    for (int i = n - 2; i >= 0; i--)
        if (a[i] <= a[m])
            m = i;
    return m;
}

//~ counting_down_broken: violated
/*@ requires n >= 1;
    ensures 0 <= \result < n;
    ensures \forall integer j; 0 <= j < n ==> a[j] >= a[\result]; */
int counting_down_broken(const int a[], int n) {
    int m = n - 1;
    for (int i = n - 2; i > 0; i--)
        if (a[i] <= a[m])
            m = i;
    return m;
}

//~ with_assert_loop: squeezer
size_t with_assert_loop(const int a[], size_t n) {
    assert(n > 0);
    size_t m = 0;
    for (size_t i = 0; i < n; i++)
        m = a[i] < a[m] ? i : m;
    for (size_t j = n; j > 0; j--)
        assert(a[j - 1] >= a[m]);
    return m;
}

//~ with_assert_loop_broken: violated
size_t with_assert_loop_broken(const int a[], size_t n) {
    assert(n > 0);
    size_t m = 0;
    for (size_t i = 0; i < n; i++)
        m = a[i] < a[m] ? i : 0;
    for (size_t j = n; j > 0; j--)
        assert(a[j - 1] >= a[m]);
    return m;
}

//~ keeping_the_value: squeezer
int keeping_the_value(const int a[], int n) {
    assert(n >= 1);
    int where = 0, value = a[0];
    for (int i = 1; i != n; i++) {
        if (a[i] >= value)
            continue;
        value = a[i];
        where = i;
    }
    int j = 0;
    while (j < n) {
        assert(a[j] >= a[where]);
        j++;
    }
    return where;
}

//~ keeping_the_value_broken: violated
int keeping_the_value_broken(const int a[], int n) {
    assert(n >= 1);
    int where = 0, value = a[0];
    for (int i = 1; i != n; i++) {
        if (a[i] >= value)
            continue;
        where = i;
    }
    int j = 0;
    while (j < n) {
        assert(a[j] >= a[where]);
        j++;
    }
    return where;
}

//~ with_break: squeezer
/*@ requires n >= 1;
    ensures 0 <= \result < n && \forall integer j; 0 <= j < n ==> a[j] >= a[\result]; */
int with_break(const int a[], int n) {
    int m = 0, i = 0;
    for (;;) {
        if (++i >= n)
            break;
        if (a[i] < a[m])
            m = i;
    }
    return m;
}

//~ with_break_broken: violated
/*@ requires n >= 1;
    ensures 0 <= \result < n && \forall integer j; 0 <= j < n ==> a[j] >= a[\result]; */
int with_break_broken(const int a[], int n) {
    int m = 0, i = 0;
    for (;;) {
        if (++i >= n - 1)
            break;
        if (a[i] < a[m])
            m = i;
    }
    return m;
}

//~ with_pointers: squeezer
const int *with_pointers(const int *a, size_t n) {
    assert(n > 0);
    const int *best = a;
    for (const int *p = a + 1; p < a + n; p++)
        if (*p < *best)
            best = p;
    for (size_t j = 0; j < n; j++)
        assert(a[j] >= *best);
    return best;
}

//~ with_pointers_broken: violated
const int *with_pointers_broken(const int *a, size_t n) {
    assert(n > 0);
    const int *best = a;
    for (const int *p = a + 1; p < a + n; p++)
        if (*p < *a)
            best = p;
    for (size_t j = 0; j < n; j++)
        assert(a[j] >= *best);
    return best;
}

//~ unsigned_down: squeezer
size_t unsigned_down(const int a[], size_t n) {
    assert(n > 0);
    size_t m = n - 1;
    for (size_t i = n; i-- > 0;)
        if (a[i] < a[m])
            m = i;
    for (size_t j = 0; j < n; j++)
        assert(a[j] >= a[m]);
    return m;
}

//~ unsigned_down_broken: violated
size_t unsigned_down_broken(const int a[], size_t n) {
    assert(n > 0);
    size_t m = n - 1;
    for (size_t i = n; i-- > 1;)
        if (a[i] < a[m])
            m = i;
    for (size_t j = 0; j < n; j++)
        assert(a[j] >= a[m]);
    return m;
}
