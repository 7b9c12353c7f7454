// Violated: s may be the constant EMPTY, and t[1] is then read.
//~ pick: unknown
const char EMPTY[] = "";

int pick(const char *s) {
    int t[1] = {0};
    return t[s == EMPTY];
}

//~ pick_either: proved
int pick_either(const char *s) {
    int t[2] = {0};
    return t[s == EMPTY];
}
//~ a_fault_after_the_test: violated
int a_fault_after_the_test(const char *s) { return s == EMPTY ? 0 : s[1]; }

struct handle;
extern struct handle *standard;

//~ two_handles: unknown
int two_handles(struct handle *h) {
    int t[1] = {0};
    return t[h == standard];
}

//~ one_may_follow_the_other: unknown
int one_may_follow_the_other(void) {
    int a[2], b[2], t[1] = {0};
    return t[a + 2 == b];
}
//~ two_starts_differ: proved
int two_starts_differ(void) {
    int a[2], b[2], t[1] = {0};
    return t[a + 1 == b];
}

//~ not_separated_from_a_constant: not-proved
//@ requires \valid_read(s); ensures \separated(s, &EMPTY[0]);
void not_separated_from_a_constant(const char *s) {}
