// Rows at another length, arrays in temporaries, and initialisers on which compilers differ.
#include <assert.h>

//~ distance_in_rows: proved
void distance_in_rows(int n) {
    if (n != 2)
        return;
    int m[4][n];
    assert(&m[2] - &m[0] == 2);
}
//~ distance_in_longer_rows: not-proved
void distance_in_longer_rows(int n) {
    if (n != 2)
        return;
    int m[4][n], (*p)[2 * n] = (void *)&m[0], (*q)[2 * n] = (void *)&m[2];
    assert(q - p == 2);
}

struct row { int a[2]; };
struct row make(void) { return (struct row){{1, 2}}; }

//~ reads_a_temporary: proved
int reads_a_temporary(void) { int x = make().a[1]; return 1 / x; }
//~ keeps_a_temporary: violated
int keeps_a_temporary(void) { int *p = make().a; return *p; }

//~ overrides_a_part: unsupported
int overrides_a_part(void) {
    struct row r = {{1, 1}};
    struct { struct row r; } s = {.r = r, .r.a[1] = 5};
    return 1 / s.r.a[0];
}
