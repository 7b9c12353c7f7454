// Structs, arrays of structs, matrices, variable-length arrays and globals.
#include <assert.h>
#include <stddef.h>
#include <string.h>

struct point { int x, y; };
struct shape { struct point corner[2]; char name[4]; };

static struct point mirrored(struct point p) { struct point q = {p.y, p.x}; p.x = 0; return q; }

//~ passed_by_value: proved
void passed_by_value(struct point p) { int x = p.x; assert(mirrored(p).y == x && p.x == x); }
//~ mirrored_by_value: violated
void mirrored_by_value(struct point p) { p = mirrored(p); assert(p.x == p.y); }

//~ copies_are_deep: proved
void copies_are_deep(const struct shape *s) { struct shape t = *s; t.corner[0].x++; assert(t.corner[1].y == s->corner[1].y && t.corner[0].x != s->corner[0].x); }
//~ copies_are_separate: violated
void copies_are_separate(struct shape *s) { struct shape t = *s; s->name[1] = 7; assert(t.name[1] == 7); }

//~ array_of_structs: proved
void array_of_structs(struct point *a, size_t n) {
    for (size_t i = 0; i < n; i++) a[i] = (struct point){.y = 1};
    for (size_t i = 0; i < n; i++) assert(a[i].x < a[i].y);
}
//~ past_the_structs: violated
void past_the_structs(struct point *a, size_t n) { for (size_t i = 0; i < n; i++) a[i + 1].x = a[i].y; }

//~ within_a_member: proved
void within_a_member(struct shape *s, unsigned i) { if (i < sizeof s->name) s->name[i] = 0; }
//~ into_the_next_member: violated
void into_the_next_member(struct shape *s, unsigned i) { if (i <= 2) s->corner[i].x = 0; }

//~ first_member_cast: proved
void first_member_cast(void) { struct point p = {1, 2}; int *x = (int *)&p; *x = 5; assert(((struct point *)x)->y == 2 && p.x == 5); }
//~ first_member_changes: violated
void first_member_changes(void) { struct point p = {1, 2}; *(int *)&p = 5; assert(p.x == 1); }

//~ variable_matrix: proved
void variable_matrix(int rows, int cols, int m[rows][cols]) { for (int r = 0; r < rows; r++) for (int c = 0; c < cols; c++) m[r][c] = 0; }
//~ swapped_indices: violated
void swapped_indices(int rows, int cols, int m[rows][cols]) { for (int r = 0; r < rows; r++) for (int c = 0; c < cols; c++) m[c][r] = 0; }

//~ length_is_fixed_at_the_declaration: proved
void length_is_fixed_at_the_declaration(int n) { if (n > 0 && n < 99) { int a[n]; n--; a[n] = 0; assert(sizeof a == 4 * (n + 1)); } }
//~ length_does_not_follow: violated
void length_does_not_follow(int n) { if (n > 0) { int a[n]; n++; a[n - 1] = 0; } }

//~ cleared_matrix: proved
void cleared_matrix(unsigned r) { int m[3][4]; memset(&m[0][0], 0, sizeof m); if (r < 3) assert(m[r][3] == 0); }
//~ cleared_row: violated
void cleared_row(unsigned r) { int m[3][4]; memset(m[0], 0, sizeof m[0]); if (r < 3) assert(m[r][3] == 0); }

struct packet { size_t count; int items[] __attribute__((counted_by(count))); };

//~ flexible_member: proved
int flexible_member(const struct packet *p) { return p->count ? p->items[p->count - 1] : 0; }
//~ empty_flexible_member: violated
int empty_flexible_member(const struct packet *p) { return p->items[0]; }

const int limit = 4;
int level = 1, levels[4];
static const struct point *const origin = &(struct point){0, 3};

//~ constant_globals_are_known: proved
void constant_globals_are_known(void) { if (level >= 0 && level < limit) levels[level] = 1; assert(origin != NULL); }
//~ mutable_globals_are_not: violated
void mutable_globals_are_not(void) { levels[level] = 1; }
//~ main: proved
int main(int argc, char **argv) { levels[level] = 1; assert(levels[0] == 0 && argc >= 0); return argc > 1 ? argv[1][0] : 0; }
