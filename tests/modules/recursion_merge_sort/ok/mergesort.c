#include <stdlib.h>

static void merge(int a[], int temp[], int left, int mid, int right)
{
    int i = left, j = mid + 1, k = left;

    while (i <= mid && j <= right) {
        if (a[i] <= a[j])
            temp[k++] = a[i++];
        else
            temp[k++] = a[j++];
    }
    while (i <= mid)
        temp[k++] = a[i++];
    while (j <= right)
        temp[k++] = a[j++];
    for (k = left; k <= right; k++)
        a[k] = temp[k];
}

static void sortRange(int a[], int temp[], int left, int right)
{
    if (left >= right)
        return;
    int mid = left + (right - left) / 2;
    sortRange(a, temp, left, mid);
    sortRange(a, temp, mid + 1, right);
    merge(a, temp, left, mid, right);
}

int mergeSort(int a[], int n)
{
    if (n < 2)
        return 0;
    int last = n - 1;
    int *temp = malloc(n * sizeof(int));
    if (temp == NULL)
        return -1;
    sortRange(a, temp, 0, last);
    free(temp);
    return 0;
}
