#include <stdlib.h>

typedef struct Node {
    int value;
    struct Node *next;
} Node;

static Node *head = NULL;

int insertSorted(int value) {
    Node *node = malloc(sizeof(Node));
    if (node == NULL) {
        return 0;
    }
    node->value = value;

    Node **link = &head;
    while (*link != NULL && (*link)->value < value) {
        link = &(*link)->next;
    }
    node->next = *link;
    *link = node;
    return 1;
}

void removeValue(int value) {
    Node *victim;
    if (head == NULL) {
        return;
    }
    if (head->value == value) {
        victim = head;
        head = head->next;
    } else {
        Node *prev = head;
        while (prev->next != NULL && prev->next->value != value) {
            prev = prev->next;
        }
        victim = prev->next;
        if (victim == NULL) {
            return;
        }
        prev->next = victim->next;
    }
    free(victim);
}
