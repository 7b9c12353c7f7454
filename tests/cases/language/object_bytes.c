// Any object can be read and written as bytes, or as integers of another width.
#include <assert.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

//~ one_byte: proved
void one_byte(uint32_t x, unsigned i) {
    uint32_t words[2] = {x, 0};
    unsigned char *bytes = (unsigned char *)words;
    bytes[4 + i % 4] = 1;
    assert(words[0] == x && words[1] > 0 && bytes[3] == x >> 24);
}

//~ one_byte_bad: violated
void one_byte_bad(unsigned i) {
    uint32_t words[2] = {0, 0};
    ((unsigned char *)words)[3 + i % 4] = 1;
    assert(words[0] == 0);
}

struct header { uint16_t kind, length; uint8_t tag[4]; };

//~ parsed: proved
void parsed(const uint8_t packet[static 8]) {
    struct header header;
    memcpy(&header, packet, sizeof header);
    assert(header.length == packet[2] + 256 * packet[3] && header.tag[3] == packet[7]);
}

//~ parsed_bad: violated
int parsed_bad(const uint8_t packet[static 8]) {
    struct header header;
    char body[256] = {0};
    memcpy(&header, packet, sizeof header);
    return body[header.length];
}

//~ in_part: proved
void in_part(unsigned n) {
    struct header header = {1, 2, {3, 4, 5, 6}};
    memset(&header, 0, n % 4);
    assert(header.length <= 2 && header.tag[0] == 3 && (n % 4 == 0 || header.kind == 0));
}

//~ in_part_bad: violated
void in_part_bad(unsigned n) {
    struct header header = {1, 2, {3, 4, 5, 6}};
    memset(&header, 0, n % 4);
    assert(header.length == 2);
}

//~ compared: proved
void compared(void) {
    int a[2] = {1, 256}, b[2] = {1, 1};
    assert(memcmp(a, b, sizeof *a) == 0 && memcmp(a, b, sizeof a) < 0);
}

//~ compared_bad: violated
void compared_bad(int x, int y) { assert(x <= y || memcmp(&x, &y, sizeof x) > 0); }

//~ pointer_copied: proved
int pointer_copied(void) {
    int cells[2] = {0};
    struct { long count; int *first; } from = {2, cells};
    struct { long size; int *data; } to;
    memcpy(&to, &from, sizeof to);
    return to.data[to.size - 1];
}

//~ pointer_copied_bad: violated
int pointer_copied_bad(void) {
    int cells[2] = {0};
    struct { long count; int *first; } from = {2, cells};
    struct { long size; int *data; } to;
    memcpy(&to, &from, sizeof to);
    return to.data[to.size];
}

//~ spare_bytes: not-proved
void spare_bytes(void) {
    int *block = calloc(10, 1);
    if (!block)
        return;
    ((char *)block)[9] = 1;
    assert(((char *)block)[9] == 0);
}

//~ copied_twice: unknown
void copied_twice(void) {
    struct box { int *content; };
    void outsider(struct box *);
    int kept = 1;
    struct box first = {&kept}, second = first, third = second;
    outsider(&third);
    assert(kept == 1);
}

//~ last_byte_of_an_array: proved
void last_byte_of_an_array(void) { int a[5]; char *p = (char *)a; p[19] = 1; }
//~ byte_past_an_array: violated
void byte_past_an_array(void) { int a[5]; char *p = (char *)a; p[50] = 1; }
