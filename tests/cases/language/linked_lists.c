// The nodes of a list are the rows of one object. A proof allows for sharing and cycles, unless it
// lists otherwise, and a counterexample is a plain list.
//~ flags: --timeout 6
#include <stdlib.h>

struct node { struct node *next; int key; };

//~ second: proved
int second(const struct node *n) { return n && n->next ? n->next->key : 0; }
//~ second_of_one: violated
int second_of_one(const struct node *n) { return n ? n->next->key : 0; }

//~ find: proved
int find(const struct node *n, int key) {
    while (n && n->key != key) n = n->next;
    return n ? n->key : 0;
}
//~ find_missing: violated
int find_missing(const struct node *n, int key) {
    while (n && n->key != key) n = n->next;
    return n->key;
}

//~ pop: proved
int pop(struct node **head) {
    struct node *n = *head;
    if (!n) return 0;
    int key = n->key;
    *head = n->next;
    free(n);
    return key;
}
//~ pop_too_soon: violated
void pop_too_soon(struct node **head) {
    struct node *n = *head;
    if (!n) return;
    free(n);
    *head = n->next;
}

//~ append: proved
void append(struct node **link) {
    while (*link) link = &(*link)->next;
    *link = calloc(1, sizeof **link);
}

//~ drop: proved
struct node *drop(struct node *head, int key) {
    struct node *before = NULL, *n = head;
    while (n && n->key != key) before = n, n = n->next;
    if (!n) return head;
    if (before) before->next = n->next; else head = n->next;
    free(n);
    return head;
}
//~ drop_the_first: violated
void drop_the_first(struct node *n, int key) {
    struct node *before = NULL;
    while (n && n->key != key) before = n, n = n->next;
    if (n) before->next = n->next;
}

//~ reverse: proved
struct node *reverse(struct node *n) {
    struct node *done = NULL;
    while (n) {
        struct node *next = n->next;
        n->next = done, done = n, n = next;
    }
    return done;
}

//~ free_all: proved
void free_all(struct node *n) {
    while (n) {
        struct node *next = n->next;
        free(n);
        n = next;
    }
}
//~ free_all_too_soon: violated
void free_all_too_soon(struct node *n) { for (; n; n = n->next) free(n); }

//~ copy_keys: proved
void copy_keys(const struct node *n, int keys[static 3]) {
    for (int i = 0; n && i < 3; n = n->next) keys[i++] = n->key;
}
//~ copy_all_keys: violated
void copy_all_keys(const struct node *n, int keys[static 3]) {
    for (int i = 0; n; n = n->next) keys[i++] = n->key;
}

struct entry { struct entry *next; int key; };
struct table { struct entry *buckets[8]; };

//~ look_up: proved
struct entry *look_up(struct table *t, unsigned hash, int key) {
    for (struct entry *e = t->buckets[hash % 8]; e; e = e->next)
        if (e->key == key) return e;
    return NULL;
}
//~ second_in_bucket: violated
int second_in_bucket(struct table *t, unsigned hash) {
    struct entry *e = t->buckets[hash % 8];
    return e && e->next->next;
}

struct tree { struct tree *left, *right; int key; };

//~ insert: proved
void insert(struct tree **link, int key) {
    while (*link) link = key < (*link)->key ? &(*link)->left : &(*link)->right;
    if ((*link = calloc(1, sizeof **link))) (*link)->key = key;
}
//~ least: violated
int least(const struct tree *t) {
    while (t) t = t->left;
    return t->key;
}

struct trie { struct trie *children[27]; int is_word; };

static struct trie *new_trie(void) { return calloc(1, sizeof(struct trie)); }

//~ add_word: proved
void add_word(struct trie *t, const char *word) {
    for (; *word >= 'a' && *word <= 'z'; word++) {
        struct trie **child = &t->children[*word - 'a'];
        if (!*child && !(*child = new_trie())) return;
        t = *child;
    }
    t->is_word = 1;
}
//~ has_word: violated
int has_word(const struct trie *t, const char *word) {
    while (t && *word) t = t->children[*word++ - 'a'];
    return t && t->is_word;
}
