// Violated: b is dead once the statement expression has ended.
int first(void) {
    char *p = ({ char b[4] = "abc"; b; });
    return p[0];
}
//~ first: violated

int from_outside(void) {
    char b[4] = "abc";
    char *p = ({ int skip = 1; b + skip; });
    return p[2];
}
//~ from_outside: proved

int used_at_once(void) {
    return *({ int x = 1; &x; }); //~ fails bounds
}

int literal(void) {
    int *p = ({ (int[]){1, 2}; });
    return p[1]; //~ fails bounds
}

struct view { int *at; int length; };

int in_a_struct(void) {
    struct view v = ({ int b[2] = {0}; struct view w = {b, 2}; w; });
    return v.at[0]; //~ fails bounds
}

int copied_struct(void) {
    int b[2] = {0};
    struct view v = ({ const struct view w = {b, 2}; w; });
    return v.at[v.length - 1];
}
//~ copied_struct: proved

int is_static(void) {
    return *({ static int x; int *p = &x; p; });
}
//~ is_static: proved
