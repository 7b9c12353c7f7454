/* A list that is only walked is laid out as an array, and a squeezer removes a node. */
#include <assert.h>

struct node {
    int value;
    struct node *next;
};

//~ two_walks: squeezer
void two_walks(const struct node *head) {
    long total = 0;
    for (const struct node *p = head; p; p = p->next)
        total += p->value;
    for (const struct node *p = head; p; p = p->next)
        total -= p->value;
    assert(total == 0);
}

//~ two_walks_broken: violated
void two_walks_broken(const struct node *head) {
    long total = 0;
    for (const struct node *p = head; p; p = p->next)
        total += p->value;
    for (const struct node *p = head; p && p->value != 77; p = p->next)
        total -= p->value;
    assert(total == 0);
}

//~ copied_in_order: squeezer
void copied_in_order(const struct node *head, int a[], int room) {
    int n = 0, i = 0;
    for (const struct node *p = head; p && n < room; p = p->next)
        a[n++] = p->value;
    for (const struct node *p = head; p && i < n; p = p->next)
        assert(a[i++] == p->value);
}

//~ copied_in_order_broken: violated
void copied_in_order_broken(const struct node *head, int a[], int room) {
    int n = 0, i = 0;
    for (const struct node *p = head; p && n < room; p = p->next)
        a[n] = n == 3 ? 0 : p->value, n++;
    for (const struct node *p = head; p && i < n; p = p->next)
        assert(a[i++] == p->value);
}

/* Each of these fails on a cycle, so the list must not be laid out. */
//~ compares_nodes: not-proved
//~ writes_a_node: not-proved
void compares_nodes(const struct node *head) {
    if (head)
        for (const struct node *p = head->next; p; p = p->next)
            assert(p != head);
}

void writes_a_node(struct node *head) {
    for (struct node *p = head; p; p = p->next) {
        if (p->value == 0)
            return;
        int later = p->next ? p->next->value : 1;
        p->value = 0;
        assert(!p->next || p->next->value == later);
    }
}
