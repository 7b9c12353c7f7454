// Proved: the pointer goes back from a member to the struct that holds it.
//~ id_of: proved
#include <stddef.h>

struct user { int id; char name[8]; };

int id_of(void) {
    struct user u = {3, "ab"};
    char *name = u.name;
    return ((struct user *)(name - offsetof(struct user, name)))->id;
}

//~ id_from_too_far_back: violated
int id_from_too_far_back(void) {
    struct user u = {3, "ab"};
    char *name = u.name;
    return ((struct user *)(name - 8))->id;
}

struct link { struct link *next; };
struct item { int key; struct { long stamp; struct link link; } inner; };
#define ITEM_OF(p) ((struct item *)((char *)(p) - offsetof(struct item, inner.link)))

//~ key_in_an_array: proved
int key_in_an_array(unsigned i) {
    struct item items[3] = {{0}, {1}, {2}};
    void *link = &items[i % 3].inner.link;
    int t[3] = {0};
    return t[ITEM_OF(link)->key];
}
//~ key_too_large: violated
int key_too_large(unsigned i) {
    struct item items[3] = {{0}, {1}, {3}};
    void *link = &items[i % 3].inner.link;
    int t[3] = {0};
    return t[ITEM_OF(link)->key];
}

//~ steps_back_in_a_variable: proved
int steps_back_in_a_variable(void) {
    struct user u = {3, "ab"};
    char *p = u.name;
    p -= offsetof(struct user, name);
    return 6 / ((struct user *)p)->id;
}
//~ a_member_keeps_its_bounds: violated
int a_member_keeps_its_bounds(void) {
    struct user u = {3, "ab"};
    char *p = u.name;
    return p[-1];
}

//~ distance_between_members: proved
int distance_between_members(void) {
    struct user u;
    int t[5] = {0};
    return t[u.name - (char *)&u.id];
}
//~ distance_is_not_less: violated
int distance_is_not_less(void) {
    struct user u;
    int t[4] = {0};
    return t[u.name - (char *)&u.id];
}
