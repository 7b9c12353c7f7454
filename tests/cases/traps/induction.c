//~ flags: --timeout 5
/* Each function passes every small test, or has no small input at all. */
#include <assert.h>
#include <stddef.h>

//~ wrong_from_twelve: violated
void wrong_from_twelve(const int a[], int n) {
    int l = 0, r = 0;
    for (int i = 0; i < n; i++) {
        l += a[i];
        if (i != 11)
            r += a[i];
    }
    assert(l == r);
}

//~ wrong_from_five_thousand: not-proved
void wrong_from_five_thousand(const int a[], int n) {
    int l = 0, r = 0;
    for (int i = 0; i < n; i++) {
        l += a[i];
        r += i == 4999 ? 0 : a[n - i - 1];
    }
    assert(l == r);
}

//~ base_is_empty: violated
/*@ requires n >= 20; */
void base_is_empty(const int a[], int n) {
    int l = 0, r = 1;
    for (int i = 0; i < n; i++) {
        l += a[i];
        r += a[n - i - 1];
    }
    assert(l == r);
}

//~ run_longer_than_array: not-proved
/*@ requires n >= 0 && \valid_read(a + (0 .. n - 1)); */
void run_longer_than_array(const int *a, int n, int rounds) {
    int l = 0, r = 0;
    for (int k = 0; k < rounds; k++)
        if (k == 300)
            r = 1;
    for (int i = 0; i < n; i++) {
        l += a[i];
        r += a[n - i - 1];
    }
    assert(l == r);
}

//~ counter_wraps: not-proved
void counter_wraps(const int a[], int n) {
    unsigned char narrow = 0;
    int wide = 0;
    for (int i = 0; i < n; i++)
        if (a[i] > 0) {
            narrow++;
            wide++;
        }
    assert(narrow == wide);
}

//~ order_matters: violated
void order_matters(const int a[], int n) {
    int l = 0, r = 0;
    for (int i = 0; i < n; i++) {
        l = a[i] - l;
        r = a[n - i - 1] - r;
    }
    assert(l == r);
}

//~ floats_do_not_associate: not-proved
void floats_do_not_associate(const float a[], int n) {
    float l = 0, r = 0;
    for (int i = 0; i < n; i++) {
        l += a[i];
        r += a[n - i - 1];
    }
    assert(l == r);
}

//~ nothing_meets_the_precondition: not-proved
/*@ requires n > 0 && n < 0; */
void nothing_meets_the_precondition(const int a[], int n) {
    int first = a[0];
    assert(first == 42);
}
