#include <stdlib.h>
#include <string.h>
struct s { int n; unsigned b : 3; union { char c[4]; long l; }; struct s *next; int *p; float x; };
static const struct s table[] = {[1] = {.n = 1, .c = "ab"}, {2}};
int g, m[2][3];
struct s copy(struct s v) { v.b++; return v; }
int f(int n, int a[n][n], struct s *r, char **w, void *v, int (*h)(int)) {
    static int k = 1;
    int t[n], *p = n ? &g : malloc(sizeof *p * n), (*q)[3] = m;
    struct s u = copy(table[n]), *z = &(struct s){0};
    *r = u;
    memcpy(t, v, sizeof t);
    switch (a[0][1]) { case 1 ... 3: k <<= h(n); default: goto out; }
    do { *p++ = q[1][k] ?: ({ int y = r->p[n]; y; }); } while (p - t < strlen(*w) && z->x > 0.5);
out:
    free(p);
    return (char)r->next->c[n], !v;
}
