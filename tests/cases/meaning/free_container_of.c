// Proved: the pointer goes back from a member to the start of the block.
//~ drop: proved
#include <stddef.h>
#include <stdlib.h>

struct node { int key, link; };

void drop(void) {
    struct node *n = malloc(sizeof *n);
    if (!n)
        return;
    int *link = &n->link;
    free((char *)link - offsetof(struct node, link));
}

//~ drop_the_member: violated
void drop_the_member(void) {
    struct node *n = malloc(sizeof *n);
    if (n)
        free(&n->link);
}

//~ use_after_dropping: violated
void use_after_dropping(void) {
    struct node *n = malloc(sizeof *n);
    if (!n)
        return;
    free((char *)&n->link - offsetof(struct node, link));
    n->key = 1;
}
