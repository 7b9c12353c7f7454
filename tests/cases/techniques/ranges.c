/* Facts about ranges of cells, as quantified invariants or facts about a removed cell. */
#include <assert.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

//~ selection_sort: proved
void selection_sort(int *a, int n) {
    for (int i = 0; i < n; i++) {
        int least = i;
        for (int j = i + 1; j < n; j++)
            if (a[j] < a[least])
                least = j;
        int t = a[i];
        a[i] = a[least];
        a[least] = t;
    }
    for (int i = 1; i < n; i++)
        assert(a[i - 1] <= a[i]);
}

//~ selection_sort_broken: violated
void selection_sort_broken(int *a, int n) {
    for (int i = 0; i < n; i++) {
        int least = i;
        for (int j = i + 1; j < n; j++)
            if (a[j] < a[i])
                least = j;
        int t = a[i];
        a[i] = a[least];
        a[least] = t;
    }
    for (int i = 1; i < n; i++)
        assert(a[i - 1] <= a[i]);
}

//~ bubble_sort: proved
void bubble_sort(int *a, int n) {
    for (int end = n; end > 1; end--)
        for (int i = 1; i < end; i++)
            if (a[i - 1] > a[i]) {
                int t = a[i];
                a[i] = a[i - 1];
                a[i - 1] = t;
            }
    for (int i = 1; i < n; i++)
        assert(a[i - 1] <= a[i]);
}

//~ bubble_sort_broken: violated
void bubble_sort_broken(int *a, int n) {
    for (int end = n; end > 2; end--)
        for (int i = 1; i < end; i++)
            if (a[i - 1] > a[i]) {
                int t = a[i];
                a[i] = a[i - 1];
                a[i - 1] = t;
            }
    for (int i = 1; i < n; i++)
        assert(a[i - 1] <= a[i]);
}

//~ three_way_partition: proved
void three_way_partition(int *a, size_t n, int pivot) {
    size_t low = 0, i = 0, high = n;
    while (i < high) {
        int v = a[i];
        if (v < pivot) {
            a[i++] = a[low];
            a[low++] = v;
        } else if (v > pivot) {
            a[i] = a[--high];
            a[high] = v;
        } else {
            i++;
        }
    }
    for (size_t k = 0; k < n; k++)
        assert(k < low ? a[k] < pivot : k < high ? a[k] == pivot : a[k] > pivot);
}

//~ three_way_partition_broken: violated
void three_way_partition_broken(int *a, size_t n, int pivot) {
    size_t low = 0, i = 0, high = n;
    while (i < high) {
        int v = a[i];
        if (v < pivot) {
            a[i++] = a[low];
            a[low++] = v;
        } else if (v > pivot) {
            a[i++] = a[--high];
            a[high] = v;
        } else {
            i++;
        }
    }
    for (size_t k = 0; k < n; k++)
        assert(k < low ? a[k] < pivot : k < high ? a[k] == pivot : a[k] > pivot);
}

//~ merge: proved
/*@ requires \valid_read(a + (0 .. n - 1)) && \valid_read(b + (0 .. m - 1));
    requires \valid(out + (0 .. n + m - 1));
    requires \forall integer k; 0 < k < n ==> a[k - 1] <= a[k];
    requires \forall integer k; 0 < k < m ==> b[k - 1] <= b[k];
    ensures \forall integer k; 0 < k < n + m ==> out[k - 1] <= out[k]; */
void merge(int *out, const int *a, size_t n, const int *b, size_t m) {
    size_t i = 0, j = 0, w = 0;
    while (i < n && j < m)
        out[w++] = a[i] <= b[j] ? a[i++] : b[j++];
    while (i < n)
        out[w++] = a[i++];
    while (j < m)
        out[w++] = b[j++];
}

//~ merge_broken: violated
/*@ requires \valid_read(a + (0 .. n - 1)) && \valid_read(b + (0 .. m - 1));
    requires \valid(out + (0 .. n + m - 1));
    requires \forall integer k; 0 < k < n ==> a[k - 1] <= a[k];
    requires \forall integer k; 0 < k < m ==> b[k - 1] <= b[k];
    ensures \forall integer k; 0 < k < n + m ==> out[k - 1] <= out[k]; */
void merge_broken(int *out, const int *a, size_t n, const int *b, size_t m) {
    size_t i = 0, j = 0, w = 0;
    while (i < n && j < m)
        out[w++] = a[i] <= b[0] ? a[i++] : b[j++];
    while (i < n)
        out[w++] = a[i++];
    while (j < m)
        out[w++] = b[j++];
}

//~ insert_at: proved
/*@ requires \valid(a + (0 .. n)) && at <= n;
    ensures a[at] == value;
    ensures \forall integer k; 0 <= k < at ==> a[k] == \old(a[k]);
    ensures \forall integer k; at < k <= n ==> a[k] == \old(a[k - 1]); */
void insert_at(int *a, size_t n, size_t at, int value) {
    for (size_t i = n; i > at; i--)
        a[i] = a[i - 1];
    a[at] = value;
}

//~ insert_at_broken: violated
/*@ requires \valid(a + (0 .. n)) && at <= n;
    ensures a[at] == value;
    ensures \forall integer k; 0 <= k < at ==> a[k] == \old(a[k]);
    ensures \forall integer k; at < k <= n ==> a[k] == \old(a[k - 1]); */
void insert_at_broken(int *a, size_t n, size_t at, int value) {
    for (size_t i = n; i > at + 1; i--)
        a[i] = a[i - 1];
    a[at] = value;
}

//~ filter: proved
/*@ requires \valid_read(a + (0 .. n - 1)) && \valid(kept + (0 .. n - 1));
    ensures \result <= n;
    ensures \forall integer k; 0 <= k < \result ==> low <= kept[k] <= high; */
size_t filter(int *kept, const int *a, size_t n, int low, int high) {
    size_t count = 0;
    for (size_t i = 0; i < n; i++) {
        if (a[i] < low || a[i] > high)
            continue;
        kept[count++] = a[i];
    }
    return count;
}

//~ filter_broken: violated
/*@ requires \valid_read(a + (0 .. n - 1)) && \valid(kept + (0 .. n - 1));
    ensures \result <= n;
    ensures \forall integer k; 0 <= k < \result ==> low <= kept[k] <= high; */
size_t filter_broken(int *kept, const int *a, size_t n, int low, int high) {
    size_t count = 0;
    for (size_t i = 0; i < n; i++) {
        if (a[i] < low || a[i] > high)
            continue;
        kept[count++] = a[0];
    }
    return count;
}

//~ has_duplicates: proved
/*@ requires \valid_read(a + (0 .. n - 1));
    ensures \result <==> \exists integer i, j; 0 <= i < j < n && a[i] == a[j]; */
bool has_duplicates(const int *a, size_t n) {
    for (size_t i = 0; i < n; i++)
        for (size_t j = i + 1; j < n; j++)
            if (a[i] == a[j])
                return true;
    return false;
}

//~ has_duplicates_broken: violated
/*@ requires \valid_read(a + (0 .. n - 1));
    ensures \result <==> \exists integer i, j; 0 <= i < j < n && a[i] == a[j]; */
bool has_duplicates_broken(const int *a, size_t n) {
    for (size_t i = 0; i < n; i++)
        for (size_t j = i + 2; j < n; j++)
            if (a[i] == a[j])
                return true;
    return false;
}

//~ is_palindrome: proved
/*@ requires \valid_read(s + (0 .. n - 1));
    ensures \result <==> \forall integer k; 0 <= k < n ==> s[k] == s[n - 1 - k]; */
bool is_palindrome(const char *s, size_t n) {
    for (size_t i = 0; i < n / 2; i++)
        if (s[i] != s[n - 1 - i])
            return false;
    return true;
}

//~ is_palindrome_broken: violated
/*@ requires \valid_read(s + (0 .. n - 1));
    ensures \result <==> \forall integer k; 0 <= k < n ==> s[k] == s[n - 1 - k]; */
bool is_palindrome_broken(const char *s, size_t n) {
    for (size_t i = 0; i + 1 < n / 2; i++)
        if (s[i] != s[n - 1 - i])
            return false;
    return true;
}

//~ running_maximum: proved
/*@ requires n > 0 && \valid_read(a + (0 .. n - 1)) && \valid(peak + (0 .. n - 1));
    ensures \forall integer k; 0 <= k < n ==> a[k] <= peak[k];
    ensures \forall integer k; 0 < k < n ==> peak[k - 1] <= peak[k]; */
void running_maximum(int *peak, const int *a, size_t n) {
    int best = a[0];
    for (size_t i = 0; i < n; i++) {
        if (a[i] > best)
            best = a[i];
        peak[i] = best;
    }
}

//~ running_maximum_broken: violated
/*@ requires n > 0 && \valid_read(a + (0 .. n - 1)) && \valid(peak + (0 .. n - 1));
    ensures \forall integer k; 0 <= k < n ==> a[k] <= peak[k];
    ensures \forall integer k; 0 < k < n ==> peak[k - 1] <= peak[k]; */
void running_maximum_broken(int *peak, const int *a, size_t n) {
    int best = a[0];
    for (size_t i = 0; i < n; i++) {
        if (a[i] != best)
            best = a[i];
        peak[i] = best;
    }
}

//~ binary_search: proved
/*@ requires \valid_read(a + (0 .. n - 1));
    requires \forall integer i, j; 0 <= i <= j < n ==> a[i] <= a[j];
    ensures \result >= 0 ==> a[\result] == key;
    ensures \result < 0 ==> \forall integer k; 0 <= k < n ==> a[k] != key; */
int binary_search(const int *a, int n, int key) {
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

//~ binary_search_broken: violated
/*@ requires \valid_read(a + (0 .. n - 1));
    requires \forall integer i, j; 0 <= i <= j < n ==> a[i] <= a[j];
    ensures \result >= 0 ==> a[\result] == key;
    ensures \result < 0 ==> \forall integer k; 0 <= k < n ==> a[k] != key; */
int binary_search_broken(const int *a, int n, int key) {
    int lo = 0, hi = n - 1;
    while (lo < hi) {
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

//~ interleave: proved
void interleave(int n, const int a[n], const int b[n], int both[2 * n]) {
    for (int i = 0; i < n; i++) {
        both[2 * i] = a[i];
        both[2 * i + 1] = b[i];
    }
    for (int i = 0; i < 2 * n; i++)
        assert(both[i] == (i % 2 ? b[i / 2] : a[i / 2]));
}

//~ interleave_broken: violated
void interleave_broken(int n, const int a[n], const int b[n], int both[2 * n]) {
    for (int i = 0; i < n; i++) {
        both[2 * i] = a[i];
        both[2 * i + 1] = b[0];
    }
    for (int i = 0; i < 2 * n; i++)
        assert(both[i] == (i % 2 ? b[i / 2] : a[i / 2]));
}

//~ lookup_through_a_table: proved
int lookup_through_a_table(const int *a, int n) {
    assert(n > 0 && n <= 1000);
    int order[1000], count = 0, total = 0;
    for (int i = 0; i < n; i++)
        if (a[i] > 0)
            order[count++] = i;
    for (int k = 0; k < count; k++)
        total |= a[order[k]];
    return total;
}

//~ lookup_through_a_table_broken: violated
int lookup_through_a_table_broken(const int *a, int n) {
    assert(n > 0 && n <= 1000);
    int order[1000], count = 0, total = 0;
    for (int i = 0; i < n; i++)
        if (a[i] > 0)
            order[count++] = i + 1;
    for (int k = 0; k < count; k++)
        total |= a[order[k]];
    return total;
}

//~ fills_a_grid: proved
void fills_a_grid(int rows, int columns, int grid[rows][columns]) {
    for (int r = 0; r < rows; r++)
        for (int c = 0; c < columns; c++)
            grid[r][c] = r + c;
    for (int r = 0; r < rows; r++)
        for (int c = 0; c < columns; c++)
            assert(grid[r][c] >= r);
}

//~ fills_a_grid_broken: violated
void fills_a_grid_broken(int rows, int columns, int grid[rows][columns]) {
    for (int r = 0; r < rows; r++)
        for (int c = 0; c < columns; c++)
            grid[r][c] = r - c;
    for (int r = 0; r < rows; r++)
        for (int c = 0; c < columns; c++)
            assert(grid[r][c] >= r);
}

//~ extremes: proved
/*@ requires n >= 2 && \valid_read(a + (0 .. n - 1));
    ensures \forall integer k; 0 <= k < n ==> *low <= a[k] <= *high;
    ensures \exists integer k; 0 <= k < n && a[k] == *high; */
void extremes(const int *a, size_t n, int *low, int *high) {
    *low = *high = a[0];
    for (size_t i = 1; i < n; i++) {
        if (a[i] < *low)
            *low = a[i];
        else if (a[i] > *high)
            *high = a[i];
    }
}

//~ extremes_broken: violated
/*@ requires n >= 2 && \valid_read(a + (0 .. n - 1));
    ensures \forall integer k; 0 <= k < n ==> *low <= a[k] <= *high;
    ensures \exists integer k; 0 <= k < n && a[k] == *high; */
void extremes_broken(const int *a, size_t n, int *low, int *high) {
    *low = *high = a[0];
    for (size_t i = 2; i < n; i++) {
        if (a[i] < *low)
            *low = a[i];
        else if (a[i] > *high)
            *high = a[i];
    }
}

//~ fills_a_corner: proved
void fills_a_corner(int n, int m[n][n], int height, int width, int value) {
    assert(height <= n && width <= n);
    for (int r = 0; r < height; r++)
        for (int c = 0; c < width; c++)
            m[r][c] = value;
    for (int r = 0; r < height; r++)
        for (int c = 0; c < width; c++)
            assert(m[r][c] == value);
}

//~ fills_a_corner_broken: violated
void fills_a_corner_broken(int n, int m[n][n], int height, int width, int value) {
    assert(height <= n && width <= n);
    for (int r = 0; r < height; r++)
        for (int c = 0; c < width; c++)
            m[r][c] = value;
    for (int r = 0; r < height; r++)
        for (int c = 0; c < n; c++)
            assert(m[r][c] == value);
}
