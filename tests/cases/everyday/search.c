#include <assert.h>
#include <stdbool.h>
#include <stddef.h>

/*@ predicate sorted(int *a, integer n) =
      \forall integer i, j; 0 <= i <= j < n ==> a[i] <= a[j]; */

//~ find_first: proved
/*@ requires \valid_read(a + (0 .. n - 1));
    assigns \nothing;
    behavior present:
      assumes \exists integer k; 0 <= k < n && a[k] == key;
      ensures \result < n && a[\result] == key;
      ensures \forall integer k; 0 <= k < \result ==> a[k] != key;
    behavior absent:
      assumes \forall integer k; 0 <= k < n ==> a[k] != key;
      ensures \result == n;
    complete behaviors;
    disjoint behaviors; */
size_t find_first(const int *a, size_t n, int key)
{
    for (size_t i = 0; i < n; i++)
        if (a[i] == key)
            return i;
    return n;
}

//~ find_last: violated
/*@ requires n >= 0 && \valid_read(a + (0 .. n - 1));
    ensures \result >= 0 ==> a[\result] == key;
    ensures \result < 0 ==> (\forall integer k; 0 <= k < n ==> a[k] != key); */
int find_last(const int *a, int n, int key)
{
    for (int i = n - 1; i > 0; i--)
        if (a[i] == key)
            return i;
    return -1;
}

//~ lower_bound: proved
/*@ requires \valid_read(a + (0 .. n - 1)) && sorted(a, n);
    ensures \result <= n;
    ensures \forall integer k; 0 <= k < \result ==> a[k] < key;
    ensures \forall integer k; \result <= k < n ==> a[k] >= key; */
size_t lower_bound(const int *a, size_t n, int key)
{
    size_t lo = 0, hi = n;

    while (lo < hi) {
        size_t mid = lo + (hi - lo) / 2;

        if (a[mid] < key)
            lo = mid + 1;
        else
            hi = mid;
    }
    return lo;
}

//~ binary_search: proved
int binary_search(const int *a, int n, int key)
{
    int lo = 0, hi = n - 1;

    while (lo <= hi) {
        int mid = lo + (hi - lo) / 2;

        if (a[mid] == key)
            return mid;
        if (a[mid] < key)
            lo = mid + 1;
        else
            hi = mid - 1;
    }
    return -1;
}

//~ table_has: violated
bool table_has(const int *table, int count, int key)
{
    int lo = 0, hi = count;

    while (lo <= hi) {
        int mid = lo + (hi - lo) / 2;

        if (table[mid] == key)
            return true;
        if (table[mid] < key)
            lo = mid + 1;
        else
            hi = mid - 1;
    }
    return false;
}

//~ count_equal: proved
size_t count_equal(const int *a, size_t n, int key)
{
    size_t hits = 0;

    for (size_t i = 0; i < n; i++)
        if (a[i] == key)
            hits++;
    assert(hits <= n);
    if (hits == 0)
        for (size_t i = 0; i < n; i++)
            assert(a[i] != key);
    return hits;
}
