// No alarm rests on a list that breaks what the code plainly relies on.
//~ flags: --timeout 2
#include <assert.h>
#include <stdlib.h>

struct ring { struct ring *next; int key; };

void ring_init(struct ring *r) { r->next = r; }
//~ ring_second: unknown
int ring_second(const struct ring *r) { return r->next->key; }

struct node { struct node *next, *prev; int key; };
struct list { struct node *head, *tail; int count; };

//~ by_count: unknown
int by_count(const struct list *l) { return l->count > 1 ? l->head->next->key : 0; }
//~ by_tail: unknown
int by_tail(const struct list *l) { return l->head != l->tail ? l->head->next->key : 0; }
//~ by_back_link: unknown
int by_back_link(const struct node *n) { return n->next ? n->next->prev->key : 0; }
//~ all_counted: unknown
void all_counted(const struct list *l) { if (l->head && l->head->next) assert(l->count > 1); }

// These fail only on a cycle, or on two lists that meet.
//~ own_successor: unknown
void own_successor(struct node *n) {
    if (!n->next) return;
    n->key = 0, n->next->key = 1;
    assert(n->key == 0);
}
//~ two_lists: unknown
void two_lists(struct node *a, struct node *b) {
    if (!a->next) return;
    b->key = 0, a->next->key = 1;
    assert(b->key == 0);
}

//~ unlink_node: proved
void unlink_node(struct list *l, struct node *n) {
    if (n->prev) n->prev->next = n->next; else l->head = n->next;
    if (n->next) n->next->prev = n->prev; else l->tail = n->prev;
}
//~ unlink_and_use: violated
int unlink_and_use(struct node *n) {
    if (n->next) n->next->prev = NULL;
    free(n);
    return n->key;
}

struct tree { struct tree *left, *right; };

//~ rotate: unknown
struct tree *rotate(struct tree *t) {
    struct tree *up = t->left;
    t->left = up->right, up->right = t;
    return up;
}

// A link may lead to the node that the struct holds.
struct anchored { struct node anchor; };

//~ never_back: not-proved
void never_back(struct anchored *a) { if (a->anchor.key) assert(a->anchor.next != &a->anchor); }

struct twin { int v; struct twin *prev, *next; };
struct deque { struct twin *left, *right; };
//~ pop_at_the_left: not-violated
int pop_at_the_left(struct deque *d) {
    struct twin *gone = d->left;
    if (!gone) return 0;
    d->left = gone->next;
    if (d->left) d->left->prev = 0;
    else d->right->v = 0;
    free(gone);
    return 1;
}

struct element { struct element *first_child, *prev_sibling, *next_sibling; };
//~ sibling_leads_back: not-violated
void sibling_leads_back(struct element *e) {
    if (e->next_sibling) assert(e->next_sibling->prev_sibling == e);
}

struct plain { int v; struct plain *next; };
//~ within_a_given_length: not-violated
int within_a_given_length(struct plain *head, int len) { return len < 2 ? 0 : head->next->v; }
//~ with_no_length: violated
int with_no_length(struct plain *head) { return head->next->v; }
