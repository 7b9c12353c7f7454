// Violated: g points to x, so x is 5 after the call and t[5] is read.
//~ caller: not-proved
int *g;

/*@ requires \valid(p) && \valid(g);
    assigns *p;
    ensures *p == 5 && *g == \old(*g); */
void set(int *p) { *p = 5; }

int caller(void) {
    int x = 1, t[2] = {0};
    for (int i = 0; i < 100000; i++)
        x = 1;
    g = &x;
    set(&x);
    return t[x];
}

//~ set: proved
//~ caller_with_two_objects: proved
int caller_with_two_objects(void) {
    int x = 1, y = 1, t[2] = {0};
    g = &y;
    set(&x);
    return t[y];
}

struct vector { int *data; unsigned length, capacity; };

//~ last: proved
/*@ requires \valid(v) && v->length > 0;
    assigns \nothing; */
int last(struct vector *v) { return v->capacity > 0 ? v->data[v->length - 1] : 0; }

//~ caller_within_the_capacity: proved
int caller_within_the_capacity(void) {
    int cells[4] = {0};
    struct vector v = {cells, 4, 4};
    return last(&v);
}
//~ caller_beyond_the_capacity: not-proved
int caller_beyond_the_capacity(void) {
    int x = 1;
    for (int i = 0; i < 100000; i++)
        x = 1;
    int cells[4] = {x};
    struct vector v = {cells, 5, 4};
    return last(&v);
}
