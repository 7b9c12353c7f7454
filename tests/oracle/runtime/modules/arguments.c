/* Makes each argument: at random, or as a script says. Buffers stay, as a module may keep them. */

#include "driver.h"

#include <limits.h>
#include <math.h>
#include <string.h>

#define COUNT(array) (sizeof(array) / sizeof *(array))

unsigned long long random_state;

static struct {
    void *address;
    int type;
} objects[MOST_OBJECTS];
static unsigned objects_in_the_call;
static int is_ready;

unsigned long below(unsigned long limit) {
    unsigned long long bits = random_state += 0x9e3779b97f4a7c15;
    bits = (bits ^ bits >> 30) * 0xbf58476d1ce4e5b9;
    bits = (bits ^ bits >> 27) * 0x94d049bb133111eb;
    return (bits ^ bits >> 31) % limit;
}

long long near_a_hint(void) { return oracle_hints[below(oracle_hint_count)] + below(3) - 1; }

static long long any_integer(void) {
    static const long long extremes[] = {
        -1, -2, 127, 128, 255, 256, 32767, 32768, 65535, 65536,
        INT_MAX, INT_MAX - 1, INT_MIN, UINT_MAX, LLONG_MAX, LLONG_MIN,
    };
    if ((int)below(16) < run.wildness) return extremes[below(COUNT(extremes))];
    switch (below(8)) {
    case 0: case 1: case 2: return below(4);
    case 3: return (long long)below(20) - 2;
    case 4: return below(oracle_hints[below(oracle_hint_count)] + 1);
    default: return near_a_hint();
    }
}

static long any_length(void) {
    long long length = below(3) ? (long long)below(9) : below(2) ? near_a_hint() : (long)below(40);
    return length < 0 || length > 1100 ? 0 : length;
}

void begin_arguments(void) {
    is_ready = 1;
    objects_in_the_call = run.withheld;
}

/* Stands for an argument that cannot be made, so the call is left out. */
static void *unavailable(void) {
    is_ready = 0;
    return NULL;
}

int oracle_is_ready(void) {
    if (!is_ready && run.is_replay) end_run("unfaithful");
    if (run.is_traced) say(is_ready ? "\n" : " skipped\n");
    return is_ready;
}

static long long given_or(int at, long long drawn) {
    if (run.is_replay) return run.given[at].form == VALUES ? run.given[at].values[0] : 0;
    if (run.is_traced) say(" %lld", drawn);
    return drawn;
}

long long oracle_integer(int at) {
    return given_or(at, run.counter >= 0 ? run.counter + at / 2 : any_integer());
}

long long oracle_length(int at, int is_signed) {
    return given_or(at, is_signed && !below(32) ? -1 : any_length());
}

/* A script gives the bits of a double. */
double oracle_real(int at) {
    static const double special[] = {NAN, INFINITY, -INFINITY, 1e30, -1e30, -0.5, 0.5, 1e-30};
    double value = 0;
    if (!run.is_replay) value = below(4) ? any_integer() : special[below(COUNT(special))];
    else if (run.given[at].form == VALUES) memcpy(&value, run.given[at].values, sizeof value);
    if (run.is_traced) say(" %g", value);
    return value;
}

static void put(char *cell, unsigned long size, long long value) {
    if (size > sizeof value) memset(cell, (int)value, size);
    else memcpy(cell, &value, size);
}

void *oracle_buffer(int at, __int128 count, unsigned long size, int is_zeroed) {
    const struct given *given = &run.given[at];
    if (given->form == NULL_POINTER) return NULL;
    if (count < given->count) count = given->count;
    if (count > (run.is_replay ? 1 << 24 : 1 << 14)) return unavailable();
    run.cells += count;
    char *cells = memset(fresh(count * size), 0, count * size);
    for (long i = 0; i < given->count; i++) put(cells + i * size, size, given->values[i]);
    if (run.is_replay || is_zeroed) return cells;
    long long value = any_integer();
    for (long i = 0, stay = 1 + below(2) * below(8); i < count; i++)
        put(cells + i * size, size, value = below(stay) ? value : any_integer());
    if (run.is_traced) say(" [%ld cells]", (long)count);
    return cells;
}

void *oracle_ample(int at, unsigned long size) {
    static long long ample[MOST_PARAMETERS][1 << 14];
    return run.given[at].form == LEFT_OUT ? ample[at] : oracle_buffer(at, 0, size, 1);
}

void *oracle_string(int at, __int128 count) {
    const struct given *given = &run.given[at];
    long length = run.is_replay ? given->count : any_length();
    while (run.is_replay && length && !given->values[length - 1]) length--;
    char *text = oracle_buffer(at, count > length ? count : length + 1, 1, 1);
    if (!text || run.is_replay) return text;
    char letter = 'a';
    for (long i = 0, stay = 1 + below(2) * below(16); i < length; i++) {
        if (!below(stay)) letter = below(4) ? (char)any_integer() : (char)('a' + below(3));
        text[i] = letter ? letter : ' ';
    }
    if (run.is_traced) say(" [%ld characters]", length);
    return text;
}

void *oracle_callback(int at) { return run.given[at].form == NULL_POINTER ? NULL : reenter; }

void oracle_write_through(void *place, unsigned long size) {
    if (place && !run.is_replay) put(place, size, any_integer());
}

static int slot_given(int at) {
    const struct given *given = &run.given[at < 0 ? MOST_PARAMETERS : at];
    return given->form == VALUES ? (int)given->values[0] : -1;
}

void *oracle_storage(int at, unsigned long size) {
    int slot = slot_given(at);
    return slot >= 0 && objects[slot].address ? objects[slot].address : fresh(size);
}

/* The objects of one call are distinct. */
void *oracle_object(int at, int type) {
    if (run.given[at].form == NULL_POINTER) return NULL;
    int wanted = slot_given(at);
    for (int slot = 0; slot < MOST_OBJECTS; slot++) {
        int is_free = wanted < 0 ? !(objects_in_the_call >> slot & 1) : slot == wanted;
        if (is_free && objects[slot].address && objects[slot].type == type) {
            objects_in_the_call |= 1u << slot;
            return objects[slot].address;
        }
    }
    return unavailable();
}

void oracle_keep(int at, int type, void *object) {
    int slot = slot_given(at);
    if (!object) return;
    if (slot < 0) {
        for (slot = 0; slot < MOST_OBJECTS; slot++)
            if (objects[slot].address == object) return;
        for (slot = 0; slot < MOST_OBJECTS - 1 && objects[slot].address;) slot++;
    }
    objects[slot].address = object;
    objects[slot].type = type;
}

void oracle_withhold(const void *object) {
    for (int slot = 0; slot < MOST_OBJECTS; slot++)
        if (object && objects[slot].address == object) run.withheld |= 1u << slot;
}

void oracle_drop(void *object) {
    for (int slot = 0; slot < MOST_OBJECTS; slot++)
        if (objects[slot].address == object) objects[slot].address = NULL;
}
