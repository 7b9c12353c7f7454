// Violated: the function tests p for null, and then reads t[1].
//~ pick: violated
int pick(int *p) {
    int t[1] = {0};
    _Bool is_set = p;
    return t[!is_set];
}

//~ pick_either: proved
int pick_either(int *p) {
    int t[2] = {0};
    _Bool is_set = p;
    return t[!is_set];
}

//~ tested_in_a_struct: not-proved
int tested_in_a_struct(int *p) {
    int t[1] = {0};
    struct { int *q; } copy = {p};
    return t[!copy.q];
}

//~ compared_with_a_null_variable: not-proved
int compared_with_a_null_variable(int *p) {
    int t[1] = {0}, *none = 0;
    return t[p == none];
}
