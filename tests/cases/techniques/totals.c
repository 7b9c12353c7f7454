/* Loops that only add up and fill are replaced by their results. */
#include <assert.h>

int __VERIFIER_nondet_int(void);

//~ square_of_a_sum: proved
void square_of_a_sum(const int a[], int n) {
    long sum = 0, products = 0;
    for (int i = 0; i < n; i++)
        sum += a[i];
    for (int i = 0; i < n; i++)
        for (int j = 0; j < n; j++)
            products += (long)a[i] * a[j];
    assert(products == sum * sum);
}

//~ square_of_a_sum_broken: violated
void square_of_a_sum_broken(const int a[], int n) {
    long sum = 0, products = 0;
    for (int i = 0; i < n; i++)
        sum += a[i];
    for (int i = 0; i < n; i++)
        for (int j = 0; j <= i; j++)
            products += (long)a[i] * a[j];
    assert(products == sum * sum);
}

//~ rotated: proved
void rotated(int n, const int a[n], int b[n], int k) {
    assert(n > 0 && k >= 0);
    long before = 0, after = 0;
    for (int i = 0; i < n; i++)
        b[i] = a[(i + k % n) % n];
    for (int i = 0; i < n; i++) {
        before += a[i];
        after += b[i];
    }
    assert(before == after);
}

//~ rotated_broken: violated
void rotated_broken(int n, const int a[n], int b[n], int k) {
    assert(n > 0 && k >= 0);
    long before = 0, after = 0;
    for (int i = 0; i < n; i++)
        b[i] = a[(2 * i + k % n) % n];
    for (int i = 0; i < n; i++) {
        before += a[i];
        after += b[i];
    }
    assert(before == after);
}

//~ all_bits_within_any: proved
void all_bits_within_any(const unsigned a[], int n) {
    unsigned all = ~0u, any = 0;
    for (int i = 0; i < n; i++)
        all &= a[i];
    for (int i = 0; i < n; i++)
        any |= a[i];
    assert(n <= 0 || all <= any);
}

//~ all_bits_within_any_broken: violated
void all_bits_within_any_broken(const unsigned a[], int n) {
    unsigned all = ~0u, any = 0;
    for (int i = 0; i < n; i++)
        all &= a[i];
    for (int i = 0; i < n; i++)
        any ^= a[i];
    assert(n <= 0 || all <= any);
}

/* Each cell is bounded by what is written to it, and the bounds are added up. */
//~ edges_of_a_dag: proved
void edges_of_a_dag(int n, char edge[n][n]) {
    assert(n > 0);
    long edges = 0;
    for (int from = 0; from < n; from++)
        for (int to = 0; to < n; to++)
            edge[from][to] = 0;
    while (__VERIFIER_nondet_int()) {
        int from = __VERIFIER_nondet_int(), to = __VERIFIER_nondet_int();
        if (0 <= from && from < to && to < n)
            edge[from][to] = 1;
    }
    for (int from = 0; from < n; from++)
        for (int to = 0; to < n; to++)
            edges += edge[from][to];
    assert(2 * edges <= (long)n * (n - 1));
}

//~ edges_of_a_dag_broken: violated
void edges_of_a_dag_broken(int n, char edge[n][n]) {
    assert(n > 0);
    long edges = 0;
    for (int from = 0; from < n; from++)
        for (int to = 0; to < n; to++)
            edge[from][to] = 0;
    while (__VERIFIER_nondet_int()) {
        int from = __VERIFIER_nondet_int(), to = __VERIFIER_nondet_int();
        if (0 <= from && from <= to && to < n)
            edge[from][to] = 1;
    }
    for (int from = 0; from < n; from++)
        for (int to = 0; to < n; to++)
            edges += edge[from][to];
    assert(2 * edges <= (long)n * (n - 1));
}

/* Cells cancel in pairs. */
//~ net_flow: proved
void net_flow(int n, int flow[n][n]) {
    assert(n > 0);
    long net = 0;
    for (int from = 0; from < n; from++)
        for (int to = 0; to < n; to++)
            flow[from][to] = 2 * (from - to);
    for (int from = 0; from < n; from++)
        for (int to = 0; to < n; to++)
            net += flow[from][to];
    assert(net == 0);
}

//~ net_flow_broken: violated
void net_flow_broken(int n, int flow[n][n]) {
    assert(n > 0);
    long net = 0;
    for (int from = 0; from < n; from++)
        for (int to = 0; to < n; to++)
            flow[from][to] = 2 * from - to;
    for (int from = 0; from < n; from++)
        for (int to = 0; to < n; to++)
            net += flow[from][to];
    assert(net == 0);
}
