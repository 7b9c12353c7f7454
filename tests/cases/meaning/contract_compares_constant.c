// Violated: the argument is the table, so the call gives 1 and t[1] is read.
//~ caller: not-proved
static const int table[2] = {1, 2};

/*@ requires \valid_read(p);
    ensures \result == 0; */
int is_table(const int *p) { return p == table; }

int caller(void) {
    int x, t[1] = {0};
    for (int i = 0; i < 100000; i++)
        x = 1;
    return t[is_table(table)];
}

//~ is_table: unknown
//~ is_local: proved
/*@ requires \valid_read(p);
    ensures \result == 0; */
int is_local(const int *p) { int own = 0; return p == &own; }

//~ caller_of_a_true_contract: proved
int caller_of_a_true_contract(void) {
    int t[1] = {0};
    return t[is_local(table)];
}
