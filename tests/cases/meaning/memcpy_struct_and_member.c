// Parts of one object overlap by their addresses, whatever their types.
#include <string.h>

struct row { int id; int v[4]; };
union word { char bytes[8]; short halves[4]; };

//~ shift: violated
void shift(void) { struct row s = {0}; memcpy(&s, s.v, sizeof s.v); } //~ fails requires
//~ shift_one: proved
void shift_one(void) { struct row s = {0}; memcpy(&s, s.v, sizeof s.id); }
//~ shift_by_memmove: proved
void shift_by_memmove(void) { struct row s = {0}; memmove(&s, s.v, sizeof s.v); }

//~ between_members: violated
void between_members(void) { union word w = {{0}}; memcpy(w.bytes, w.halves + 1, 4); }
//~ between_halves: proved
void between_halves(void) { union word w = {{0}}; memcpy(w.bytes, w.halves + 2, 4); }

//~ row_into_its_matrix: violated
void row_into_its_matrix(void) { int m[2][3] = {{0}}; memcpy(m, m[0] + 1, 8); }
//~ row_into_another: proved
void row_into_another(void) { int m[2][2] = {{0}}; memcpy(m, m[1], sizeof m[0]); }
