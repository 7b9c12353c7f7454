// Violated: the function tests p for null through a helper, and then reads t[1].
//~ pick: unknown
static int is_null(const int *p) { return p == 0; }

int pick(int *p) {
    int t[1] = {0};
    return t[is_null(p)];
}

//~ guarded: proved
int guarded(int *p) { return is_null(p) ? 0 : *p; }
//~ guarded_the_wrong_way: unknown
int guarded_the_wrong_way(int *p) { return is_null(p) ? *p : 0; }
//~ used_before_the_test: proved
int used_before_the_test(int *p) { int x = *p; return x + is_null(p); }

static void clear(int *p) { if (p) *p = 0; }

//~ a_careful_helper_is_no_test: proved
int a_careful_helper_is_no_test(int *p) { clear(p); return *p; }
//~ a_fault_is_still_found: violated
int a_fault_is_still_found(int *p) { return is_null(p) ? 0 : 1 / *p; }
