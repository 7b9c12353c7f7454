#include <assert.h>
#include <stddef.h>

static void swap(int *x, int *y)
{
    int t = *x;

    *x = *y;
    *y = t;
}

//~ reverse: proved
/*@ requires \valid(a + (0 .. n - 1));
    assigns a[0 .. n - 1];
    ensures \forall integer k; 0 <= k < n ==> a[k] == \old(a[n - 1 - k]); */
void reverse(int *a, size_t n)
{
    for (size_t i = 0; i < n / 2; i++)
        swap(&a[i], &a[n - 1 - i]);
}

//~ reverse_bytes: violated
void reverse_bytes(unsigned char *buf, size_t len)
{
    for (size_t i = 0, j = len - 1; i < j; i++, j--) {
        unsigned char t = buf[i];

        buf[i] = buf[j];
        buf[j] = t;
    }
}

//~ partition: proved
size_t partition(int *a, size_t n, int pivot)
{
    size_t split = 0;

    for (size_t i = 0; i < n; i++) {
        if (a[i] < pivot) {
            int t = a[i];

            a[i] = a[split];
            a[split++] = t;
        }
    }
    for (size_t k = 0; k < n; k++)
        assert((a[k] < pivot) == (k < split));
    return split;
}

//~ remove_duplicates: proved
/*@ requires \valid(a + (0 .. n - 1));
    ensures \result <= n;
    ensures \forall integer k; 0 < k < \result ==> a[k - 1] != a[k]; */
size_t remove_duplicates(int *a, size_t n)
{
    if (n == 0)
        return 0;

    size_t kept = 1;

    for (size_t i = 1; i < n; i++)
        if (a[i] != a[kept - 1])
            a[kept++] = a[i];
    return kept;
}

//~ insertion_sort: proved
/*@ requires \valid(a + (0 .. n - 1));
    ensures \forall integer k; 0 < k < n ==> a[k - 1] <= a[k]; */
void insertion_sort(int *a, size_t n)
{
    for (size_t i = 1; i < n; i++) {
        int v = a[i];
        size_t j = i;

        while (j > 0 && a[j - 1] > v) {
            a[j] = a[j - 1];
            j--;
        }
        a[j] = v;
    }
}

//~ sort_scores: violated
void sort_scores(int *score, int count)
{
    for (int i = 1; i < count; i++) {
        int v = score[i], j = i - 1;

        while (j > 0 && score[j] > v) {
            score[j + 1] = score[j];
            j--;
        }
        score[j + 1] = v;
    }
    for (int i = 1; i < count; i++)
        assert(score[i - 1] <= score[i]);
}

//~ remove_value: violated
/*@ requires n >= 0 && \valid(a + (0 .. n - 1));
    ensures 0 <= \result <= n;
    ensures \forall integer k; 0 <= k < \result ==> a[k] != value; */
int remove_value(int *a, int n, int value)
{
    for (int i = 0; i < n; i++) {
        if (a[i] == value) {
            a[i] = a[n - 1];
            n--;
        }
    }
    return n;
}
