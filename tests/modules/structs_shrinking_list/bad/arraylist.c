#include <stdlib.h>

struct ArrayList {
    int* data;
    int size;
    int capacity;
};

struct ArrayList* createList(void) {
    struct ArrayList* list = (struct ArrayList*)malloc(sizeof(struct ArrayList));
    if (list == NULL) return NULL;
    list->size = 0;
    list->capacity = 4;
    list->data = (int*)malloc(4 * sizeof(int));
    if (list->data == NULL) {
        free(list);
        return NULL;
    }
    return list;
}

// returns 1 on success, 0 if we ran out of memory
int listAppend(struct ArrayList* list, int value) {
    if (list->size == list->capacity) {
        if (list->capacity > 1000000) return 0;
        int* bigger = (int*)realloc(list->data, list->capacity * 2 * sizeof(int));
        if (bigger == NULL) return 0;
        list->data = bigger;
        list->capacity *= 2;
    }
    list->data[list->size++] = value;
    return 1;
}

void listRemoveLast(struct ArrayList* list) {
    if (list->size == 0) return;
    list->size--;
    // give memory back when the list is mostly empty
    if (list->capacity > 4 && list->size <= list->capacity / 4) {
        int* smaller = (int*)realloc(list->data, list->capacity / 2 * sizeof(int));
        if (smaller != NULL) {
            list->data = smaller;
        }
    }
}

void freeList(struct ArrayList* list) {
    free(list->data);
    free(list);
}
