#include <stddef.h>
#include <string.h>

//~ widen: proved
void widen(char *out, const char *in, size_t n) {
    for (size_t i = 0; i < n; i++) out[2 * i] = out[2 * i + 1] = in[i];
    out[2 * n] = 0;
}
//~ with_room: proved
int with_room(void) { char out[7]; widen(out, "abc", 3); return out[0]; }
//~ with_no_room_for_the_end: violated
int with_no_room_for_the_end(void) { char out[6]; widen(out, "abc", 3); return out[0]; }

//~ what_is_left: proved
int what_is_left(const unsigned char *p, size_t left) { return left < 2 ? 0 : p[1]; }
//~ more_than_is_left: violated
int more_than_is_left(const unsigned char *p, size_t left) { return left < 1 ? 0 : p[1]; }
