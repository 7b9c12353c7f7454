// Violated: b.q is null, which the precondition allows, and get reads through it.
//~ caller: not-proved
struct box { int *q; };

/*@ requires \valid(b) && (!b->q || \valid(b->q));
    assigns \nothing; */
int get(struct box *b) { return *b->q; }

int caller(void) {
    int x;
    for (int i = 0; i < 100000; i++)
        x = 1;
    struct box b = {0};
    return get(&b);
}

//~ get: violated
//~ get_unstated: proved
/*@ requires \valid(b);
    assigns \nothing; */
int get_unstated(struct box *b) { return *b->q; }

//~ caller_with_a_member: proved
int caller_with_a_member(void) {
    int x = 0;
    struct box b = {&x};
    return get_unstated(&b);
}
//~ caller_without_one: not-proved
int caller_without_one(void) {
    int x = 1;
    for (int i = 0; i < 100000; i++)
        x = 1;
    struct box b = {0};
    return get_unstated(&b) + x;
}
