/* Other ways to add an array up from both ends. */
#include <assert.h>
#include <stdbool.h>
#include <stddef.h>

//~ flags: --engine squeezer

//~ counting_down: squeezer
void counting_down(const int values[], int count) {
    int front = 0, back = 0;
    for (int k = count - 1; k >= 0; k--) {
        front += values[k];
        back += values[count - 1 - k];
    }
    assert(front == back);
}

//~ counting_down_broken: violated
void counting_down_broken(const int values[], int count) {
    int front = 0, back = 0;
    for (int k = count - 1; k > 0; k--) {
        front += values[k];
        back += values[count - 1 - k];
    }
    assert(front == back);
}

//~ with_xor: squeezer
void with_xor(const unsigned *words, size_t n) {
    unsigned l = 0, r = 0;
    size_t i = 0;
    while (i < n) {
        l ^= words[i];
        r ^= words[n - 1 - i];
        i++;
    }
    assert(l == r);
}

//~ with_xor_broken: violated
void with_xor_broken(const unsigned *words, size_t n) {
    unsigned l = 0, r = 0;
    size_t i = 0;
    while (i < n) {
        l ^= words[i];
        r |= words[n - 1 - i];
        i++;
    }
    assert(l == r);
}

//~ two_indices: squeezer
void two_indices(const long a[], int n) {
    long up = 0, down = 0;
    for (int i = 0, j = n - 1; i < n; i++, j--) {
        up = up + a[i];
        down = a[j] + down;
    }
    assert(up - down == 0);
}

//~ two_indices_broken: violated
void two_indices_broken(const long a[], int n) {
    long up = 0, down = 0;
    for (int i = 0, j = n - 1; i <= j; i++, j--) {
        up = up + a[i];
        down = a[j] + down;
    }
    assert(up - down == 0);
}

//~ one_difference: squeezer
/*@ ensures \result == 0; */
int one_difference(const int a[], size_t n) {
    int balance = 0;
    for (size_t i = n; i-- > 0;)
        balance += a[i] - a[n - i - 1];
    return balance;
}

//~ one_difference_broken: violated
/*@ ensures \result == 0; */
int one_difference_broken(const int a[], size_t n) {
    int balance = 0;
    for (size_t i = n; i-- > 1;)
        balance += a[i] - a[n - i - 1];
    return balance;
}

//~ with_a_flag: squeezer
void with_a_flag(const unsigned char bytes[], size_t size) {
    unsigned char l = 0, r = 0;
    bool done = false;
    size_t i = 0;
    while (!done) {
        if (i == size) {
            done = true;
            break;
        }
        l += bytes[i];
        r += bytes[size - ++i];
    }
    assert(l == r);
}

//~ with_a_flag_broken: violated
void with_a_flag_broken(const unsigned char bytes[], size_t size) {
    unsigned char l = 0, r = 0;
    bool done = false;
    size_t i = 0;
    while (!done) {
        if (i == size) {
            done = true;
            break;
        }
        l += bytes[i];
        r -= bytes[size - ++i];
    }
    assert(l == r);
}

//~ with_pointers: squeezer
void with_pointers(const int *a, size_t n) {
    const int *p = a, *q = a + n;
    long l = 0, r = 0;
    while (q > a) {
        l += *p++;
        r += *--q;
    }
    assert(l == r);
}

//~ with_pointers_broken: violated
void with_pointers_broken(const int *a, size_t n) {
    const int *p = a, *q = a + n;
    long l = 0, r = 0;
    while (q > p) {
        l += *p++;
        r += *--q;
    }
    assert(l == r);
}

//~ from_one: squeezer
void from_one(int a[], int n) {
    int l = 0, r = 0;
    for (int i = 1; i <= n; ++i) {
        l += a[i - 1];
        r += a[n - i];
    }
    assert(l == r);
}

//~ from_one_broken: violated
void from_one_broken(int a[], int n) {
    int l = 0, r = 0;
    for (int i = 1; i < n; ++i) {
        l += a[i - 1];
        r += a[n - i];
    }
    assert(l == r);
}
