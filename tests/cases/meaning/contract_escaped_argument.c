// Not proved: tick may clear x through the address that watch was given.
//~ caller: not-proved
void watch(int *p);
void tick(void);

/*@ requires \valid(p);
    ensures *p == 5; */
void set(int *p) {
    *p = 5;
    tick();
}

int caller(void) {
    int x = 1;
    watch(&x);
    set(&x);
    return 10 / x;
}

//~ set: proved
//~ caller_that_keeps_it_private: proved
int caller_that_keeps_it_private(void) {
    int x = 0;
    set(&x);
    return 10 / x;
}

int *published;

//~ caller_that_publishes_it: not-proved
int caller_that_publishes_it(void) {
    int x = 0;
    published = &x;
    set(&x);
    return 10 / x;
}
