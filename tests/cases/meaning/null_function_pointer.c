// Violated: the call is made just when f is null.
//~ run: violated
int run(int (*f)(void)) {
    if (!f)
        return f();
    return 0;
}

//~ run_if_given: proved
int run_if_given(int (*f)(void)) { return f ? f() : 0; }

int (*find(void))(void);

//~ run_what_is_found: unknown
int run_what_is_found(void) { return find()(); }

int one(void) { return 1; }

//~ may_be_a_known_function: not-proved
int may_be_a_known_function(int (*f)(void)) {
    int t[1] = {0};
    return t[f == one];
}

void put(const char *s) __attribute__((nonnull));

//~ passes_null: violated
void passes_null(int c) { put(c ? "a" : 0); }
//~ passes_a_string: proved
void passes_a_string(int c) { const char *s = 0; if (c) s = "a"; if (s) put(s); }
