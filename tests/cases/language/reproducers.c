// Each function is violated. Those named `unseen_` have no reproducer, since none could fail natively.
#include <assert.h>
#include <stdlib.h>
#include <string.h>

//~ before_empty: violated
int before_empty(int n, const int a[n]) { return a[n - 1]; }

char first_of_empty(const char *bytes, size_t length) { return bytes[0] + length; }

int count(int *count, int n) { return count[n]; }

double mean(const double *a, int n, double *total) {
    *total = 0;
    for (int i = 0; i <= n; i++)
        if (n > 1) *total += a[i];
    return *total;
}

void copy_short(const char *s) { char b[4]; strcpy(b, s); }

void copy_long(const char *s) { char b[300]; strcpy(b, s); }

int span(const int *begin, const int *end) {
    int sum = 0;
    while (begin <= end) sum += *begin++;
    return sum;
}

struct ring { int head; int slot[4]; };
int limit;

void fields(struct ring *r, long *out) {
    *out += 1;
    assert(r->slot[1] != r->head + limit + 3);
}

int last_member(const struct ring *r, unsigned char i) { return i <= 4 ? r->slot[i] : 0; }

int by_value(struct ring r) { return 1 / (r.slot[2] - 7); }

typedef struct { const unsigned char *data; unsigned len; } Buffer;

void pointer_field(const Buffer *b) {
    int sum = 0;
    for (unsigned i = 0; i < b->len; i++) sum += b->data[i];
    assert(sum != 300);
}

struct point { int x, y; char name[8]; int *weight; };

int records(struct point v[], int n) {
    int sum = 0;
    for (int i = 1; i < n; i++) sum += v[i].x / (v[i - 1].name[2] - 'c' + *v[i].weight);
    return sum;
}

int matrix(int r, int c, int g[r][c]) { return r > 1 && c > 2 ? 1 / (g[1][2] - 5) : 0; }

int words(char **argv, int argc) { return argc > 1 ? 1 / (argv[1][0] - 'x') : 0; }

int null(int *p) {
    int none = !p;
    return *p + none;
}

int table[10];

int global(int i) {
    static int calls;
    calls++;
    return table[i];
}

int heap(int n) {
    if (n < 1 || n > 100) return 0;
    int *a = malloc(n * sizeof *a);
    if (!a) return 0;
    a[n] = 1;
    free(a);
    return 0;
}

//@ ensures \result > 0;
int unseen_contract(int x) { return x; }

void unseen_within_a_struct(struct point *p, const char *s) { strcpy(p->name, s); }

int second_call(void) {
    static int divisor = 1;
    return 6 / divisor--;
}

int unseen_failed_allocation(void) {
    int *p = malloc(sizeof *p);
    return *p = 1;
}

void unseen_empty_block(unsigned char n) {
    char *text = malloc(n);
    if (text && n == 0) text[0] = 0;
    free(text);
}

void defined_elsewhere(void);

int unseen_without_a_library(int n) {
    defined_elsewhere();
    return 1 / n;
}
