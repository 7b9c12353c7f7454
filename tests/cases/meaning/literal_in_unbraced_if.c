// Violated: the branch of an if is a block, so the compound literal is dead at the read.
int first(int c) {
    int *p = 0;
    if (c)
        p = (int[]){1, 2, 3};
    return p ? p[0] : 0;
}
//~ first: violated

int in_the_outer_block(int c) {
    int *p = c ? (int[]){1, 2, 3} : 0;
    return p ? p[0] : 0;
}
//~ in_the_outer_block: proved

int in_a_condition(void) {
    int *p;
    if ((p = (int[]){1}) && p[0] == 2)
        return p[0];
    return p[0]; //~ fails bounds
}

int in_a_selector(void) {
    int *p;
    switch (*(p = &(int){1})) {
    case 2:
        return 0;
    }
    return *p; //~ fails bounds
}

int in_a_loop_body(void) {
    int *p = 0;
    do
        p = (int[]){1};
    while (p[0] == 2); //~ fails bounds
    return 0;
}

int in_a_step(void) {
    int one = 1, *p = &one;
    for (int i = 0; i < 2; p = (int[]){i})
        i += *p;
    return *p; //~ fails bounds
}

int lasts_through_the_loop(void) {
    int *p = 0, total = 0;
    for (int i = 0; i < 3 && (i > 0 || (p = (int[]){4})); i++) {
        total += p[0];
        continue;
    }
    return total;
}
//~ lasts_through_the_loop: proved

int outlives_a_short_conditional(int *q) {
    int *p;
    int *r = (p = (int[]){1}) ?: q;
    return p[0] + r[0];
}
//~ outlives_a_short_conditional: proved

int after_a_short_conditional(void) {
    int *p = 0;
    { p = p ?: (int[]){1}; }
    return p[0]; //~ fails bounds
}
