/* No run passes the assumption, which only a list's array, a closed loop or a lemma shows. */
#include <assert.h>

void __VERIFIER_assume(int);

struct node {
    int value;
    struct node *next;
};

//~ after_two_walks: unknown
void after_two_walks(const struct node *head) {
    long total = 0;
    for (const struct node *p = head; p; p = p->next)
        total += p->value;
    for (const struct node *p = head; p; p = p->next)
        total -= p->value;
    __VERIFIER_assume(total != 0);
    assert(total == 42);
}

//~ after_a_square: unknown
void after_a_square(const int a[], int n) {
    long sum = 0, products = 0;
    for (int i = 0; i < n; i++)
        sum += a[i];
    for (int i = 0; i < n; i++)
        for (int j = 0; j < n; j++)
            products += (long)a[i] * a[j];
    __VERIFIER_assume(products != sum * sum);
    assert(sum == 42);
}
