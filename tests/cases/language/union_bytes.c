// The members of a union share their bytes.
#include <assert.h>
#include <stdint.h>

union word { uint32_t whole; uint8_t part[4]; int16_t half[2]; };

//~ taken_apart: proved
void taken_apart(uint32_t x) {
    union word w;
    w.whole = x;
    assert(w.part[1] == (x >> 8 & 255) && w.half[1] == (int16_t)(x >> 16));
}

//~ taken_apart_bad: violated
void taken_apart_bad(uint32_t x) {
    union word w;
    w.whole = x;
    assert(w.half[1] >= 0);
}

//~ put_together: proved
void put_together(unsigned i) {
    union word w = {0};
    w.part[i % 4] = 1;
    assert(w.whole == 1u << 8 * (i % 4));
}

//~ put_together_bad: violated
void put_together_bad(unsigned i) {
    union word w = {0};
    w.part[i % 4] = 1;
    assert(w.whole < 1u << 24);
}

//~ given: proved
void given(const union word *w) {
    if (w->whole == 0)
        assert(w->part[2] == 0);
}

//~ given_bad: violated
void given_bad(const union word *w) {
    if (w->whole > 255)
        assert(w->part[1] > 0);
}

// The other members change too, and that is no fault.
//~ assigned: not-violated
/*@ requires \valid(w); assigns w->whole; */
int assigned(union word *w) {
    w->whole = 1;
    return w->part[0];
}

union flags { struct { unsigned low : 3, : 2; int signs : 6; unsigned high : 21; }; uint32_t all; };

//~ fields: proved
void fields(void) {
    static const union flags set = {.all = 0xffffffff};
    union flags copy = set;
    copy.signs = 1;
    assert(set.signs == -1 && copy.all == 0xfffff83f);
}

//~ fields_bad: violated
void fields_bad(void) {
    union flags flags = {.all = 0};
    flags.signs = 1;
    assert(flags.all == 8);
}

union real { float number; uint32_t bits; };

//~ floats: proved
void floats(float x) {
    union real one = {.bits = 0x3f800000}, any = {x};
    assert(one.number == 1 && (!(x < 0) || any.bits >> 31));
}

//~ floats_bad: violated
void floats_bad(float x) {
    union real any = {x};
    assert(any.bits != 0xc0000000);
}

//~ sign_of_zero: unknown
void sign_of_zero(float x) {
    union real any = {x};
    assert(x != 0 || any.bits == 0);
}

union padded { struct { char first; int second; } parts; uint64_t all; };

//~ padding: unknown
void padding(void) {
    union padded source = {.all = 0xff00}, target = {.all = 0};
    target.parts = source.parts;
    assert(target.all == 0);
}

//~ beyond_the_first_member: unknown
void beyond_the_first_member(void) {
    union { char small; int large; } u = {0};
    assert(u.large == 0);
}

struct tagged { int is_text; union { const char *text; const void *any; long number; }; };

//~ pointers: proved
int pointers(int is_text) {
    struct tagged value = {is_text};
    if (is_text)
        value.any = "abc";
    else
        value.number = 7;
    return value.is_text ? value.text[3] : value.number;
}

//~ pointers_bad: violated
int pointers_bad(void) {
    struct tagged value = {1};
    value.any = "abc";
    return value.text[4];
}

//~ address_as_number: unknown
void address_as_number(void) {
    void outsider(long);
    int kept = 1;
    union { int *pointer; long number; } u = {&kept};
    outsider(u.number);
    assert(kept == 1);
}
