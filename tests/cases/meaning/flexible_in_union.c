// Proved: the union gives the flexible array member 60 bytes.
//~ set: proved
struct text { int n; char d[]; };

void set(void) {
    union { struct text t; char room[64]; } u;
    u.t.d[3] = 1;
}

//~ set_past_the_union: violated
void set_past_the_union(void) {
    union { struct text t; char room[64]; } u;
    u.t.d[60] = 1;
}

struct hack { int n; char d[1]; };
static union { struct hack h; char room[16]; } global;

//~ set_a_trailing_one: proved
void set_a_trailing_one(void) { global.h.d[11] = 1; }
//~ set_past_a_trailing_one: violated
void set_past_a_trailing_one(void) { global.h.d[12] = 1; }
//~ a_plain_local_has_no_room: violated
void a_plain_local_has_no_room(void) { struct hack h; h.d[1] = 1; }

//~ writes_the_other_member: not-proved
int writes_the_other_member(void) {
    union { struct text t; char room[64]; } u;
    u.room[7] = 1;
    u.t.d[3] = 0;
    return 1 / u.room[7];
}

//~ names_what_follows: unknown
int names_what_follows(void) {
    struct { char start[0]; char first; } s = {.first = 1};
    s.start[0] = 0;
    return 1 / s.first;
}
