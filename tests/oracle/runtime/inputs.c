/* Where a run's inputs come from: a counterexample, an enumeration or a random draw. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "runtime.h"

enum { MOST_NAMES = 256, MOST_HINTS = 64, MOST_DIGITS = 64, MOST_LOGGED = 400 };

int oracle_allocation_succeeds;

static enum source source;
static struct script { char *name; long count, used; oracle_int *values; } scripts[MOST_NAMES];
static struct { const char *name; oracle_int value; } logged[MOST_LOGGED];
static struct { int value, base; } digits[MOST_DIGITS];
static oracle_int hints[MOST_HINTS], last_size;
static int script_count, logged_count, digit_count, next_digit, hint_count, longest;
static unsigned long long state, pattern_state;

void forget_inputs(void) {
    while (script_count > 0) {
        free(scripts[--script_count].name);
        free(scripts[script_count].values);
    }
}

void script_values(const char *name, long count, oracle_int *values) {
    if (script_count < MOST_NAMES)
        scripts[script_count++] = (struct script){strdup(name), count, 0, values};
}

static struct script *script_of(const char *name) {
    for (int i = 0; i < script_count; i++)
        if (strcmp(scripts[i].name, name) == 0)
            return &scripts[i];
    return NULL;
}

static oracle_int scripted(const char *name, oracle_int otherwise) {
    struct script *script = script_of(name);
    return script && script->used < script->count ? script->values[script->used++] : otherwise;
}

int is_script_used_up(void) {
    for (int i = 0; i < script_count; i++)
        if (scripts[i].count > 0 && scripts[i].used == 0)
            return 0;
    return 1;
}

void begin_source(enum source next, int next_longest) {
    source = next;
    longest = next_longest;
    digit_count = 0;
    state = 1;
}

void begin_inputs(void) {
    logged_count = next_digit = hint_count = oracle_allocation_succeeds = 0;
    last_size = 0;
    pattern_state = 0;
}

/* The choices of a run are the digits of an odometer, which grows as the run asks for more. */
static int digit(int base) {
    if (next_digit == MOST_DIGITS)
        return 0;
    if (next_digit == digit_count)
        digits[digit_count++].value = 0;
    digits[next_digit].base = base;
    return digits[next_digit++].value;
}

int advance_inputs(void) {
    for (digit_count = next_digit; digit_count > 0; digit_count--)
        if (++digits[digit_count - 1].value < digits[digit_count - 1].base)
            return 1;
    return 0;
}

static unsigned long long random_bits(void) {
    state = state * 6364136223846793005ull + 1442695040888963407ull;
    return (state ^ state >> 29) * 0x9e3779b97f4a7c15ull >> 1 ^ state << 63;
}

static inline long below(long bound) { return (long)(random_bits() >> 20) % bound; }

void oracle_hint(oracle_int constant) {
    if (hint_count < MOST_HINTS)
        hints[hint_count++] = constant;
}

static oracle_int near_a_hint(void) {
    static const int offsets[] = {0, 0, 0, 1, 1, 2, -1, 5};
    return hint_count ? hints[below(hint_count)] + offsets[below(8)] : below(300);
}

struct oracle_type oracle_type(int size, int is_signed, int is_boolean) {
    oracle_int count = is_boolean ? 2 : (oracle_int)1 << 8 * (size > 8 ? 8 : size);
    oracle_int least = is_signed ? -count / 2 : 0;
    return (struct oracle_type){size, least, least + count - 1};
}

static inline oracle_int drawn(const char *name, oracle_int value, struct oracle_type type) {
    if (value < type.least || value > type.greatest)
        value = ((value - type.least) & (type.greatest - type.least)) + type.least;
    if (logged_count < MOST_LOGGED) {
        logged[logged_count].name = name;
        logged[logged_count++].value = value;
    }
    return value;
}

static oracle_int random_value(struct oracle_type type) {
    switch (below(10)) {
    case 0: return type.least + below(2);
    case 1: return type.greatest - below(2);
    case 2: return random_bits() >> below(64);
    case 3: case 4: return near_a_hint();
    case 5: return last_size - below(3);
    case 6: return below(last_size > 0 ? last_size : 1);
    default: return below(9) - 3;
    }
}

oracle_int oracle_scalar(const char *name, struct oracle_type type) {
    static const int small[] = {0, 1, -1, 2};
    fuel--;
    if (source == REPLAYED)
        return drawn(name, scripted(name, 0), type);
    return drawn(name, source == ENUMERATED ? small[digit(4)] : random_value(type), type);
}

static oracle_int random_size(void) {
    if (source == RANDOM_SMALL)
        return below(4) ? below(9) : below(40) - 1;
    oracle_int size = below(4) ? near_a_hint() : below(3) ? 250 + below(20) : below(1200);
    if (below(8) == 0)
        size *= 2;
    return below(6) == 0 || size > LONGEST_ARRAY ? below(24) : size;
}

oracle_int oracle_size(const char *name, struct oracle_type type) {
    if (source == REPLAYED)
        return drawn(name, scripted(name, 0), type);
    if (source == ENUMERATED)
        return drawn(name, longest - digit(longest + 1 + (type.least < 0)), type);
    oracle_int size = last_size && below(3) == 0 ? last_size : random_size();
    return last_size = drawn(name, size < type.least ? 0 : size, type);
}

/* A counterexample may make an array longer than its contract asks, but never shorter. */
long oracle_length(const char *name, oracle_int least) {
    oracle_int length = source == REPLAYED ? scripted(name, 0) : 0;
    if (least > LONGEST_ARRAY || length > LONGEST_ARRAY) {
        report_unfaithful();
        oracle_discard();
    }
    return length > least ? length : least;
}

long oracle_any_length(const char *name, long least) {
    if (source == REPLAYED)
        return oracle_length(name, least);
    oracle_int length = oracle_size(name, ORACLE_TYPE(unsigned));
    return oracle_length(name, length + least);
}

/* A `memcpy` of a size that is not constant would go through the sanitizer, for every cell. */
static void store(char *cell, oracle_int value, int size) {
    switch (size) {
    case 1: memcpy(cell, &value, 1); break;
    case 2: memcpy(cell, &value, 2); break;
    case 4: memcpy(cell, &value, 4); break;
    case 8: memcpy(cell, &value, 8); break;
    default: memcpy(cell, &value, size);
    }
}

/* Preconditions and deep faults need arrays with a shape: constant, sorted, or like the last. */
static void fill_randomly(const char *name, char *cell, long count, long stride,
                          struct oracle_type type) {
    unsigned long long resumed = pattern_state && below(3) == 0 ? random_bits() : 0;
    state = pattern_state = resumed ? pattern_state : state;
    long shape = below(9), odd_one = below(2) ? -1 : below(2) ? below(count + 1) : near_a_hint();
    oracle_int base = below(4) ? below(5) - 1 : random_value(type), odd = random_value(type);
    for (long i = 0; i < count; i++, cell += stride) {
        oracle_int value = base;
        switch (shape) {
        case 0: value = base += below(3); break;
        case 1: value = base -= below(3); break;
        case 2: value = base + i; break;
        case 3: value = below(7) - 3; break;
        case 4: value = 1 + below(100); break;
        case 5: value = random_value(type); break;
        case 6: value = below(2) ? near_a_hint() : below(3); break;
        }
        value = drawn(name, i == odd_one ? odd : value, type);
        store(cell, value, type.size);
    }
    state = resumed ? resumed : state;
}

void oracle_fill(const char *name, const void *first, long count, long stride,
                 struct oracle_type type) {
    static const int small[] = {0, 1, -1};
    char *cell = (char *)first;
    fuel -= count;
    if (source >= RANDOM_SMALL)
        return fill_randomly(name, cell, count, stride, type);
    for (long i = 0; i < count; i++, cell += stride) {
        oracle_int value = source == REPLAYED ? scripted(name, 0) : small[digit(3)];
        value = drawn(name, value, type);
        store(cell, value, type.size);
    }
}

/* A string that has no length of its own ends at its first zero, so it has no other. */
void oracle_terminate(const void *first, long count, int size, int is_at_the_end) {
    static const char zero[16];
    char *cells = (char *)first;
    if (source == REPLAYED)
        return;
    if (count == 0)
        oracle_discard();
    for (long i = 0; i < count && is_at_the_end; i++)
        if (memcmp(cells + i * size, zero, size) == 0)
            cells[i * size] = 'a';
    memset(cells + (count - 1) * size, 0, size);
}

int oracle_is_null(const char *name) { return source == REPLAYED && scripted(name, 0); }

int allocation_succeeds(const char *name) {
    if (oracle_allocation_succeeds)
        return 1;
    int succeeds = source == REPLAYED ? scripted(name, 1)
                   : source == ENUMERATED ? !digit(2) : below(12) != 0;
    return drawn(name, succeeds, ORACLE_TYPE(_Bool));
}

void print_integer(oracle_int value) {
    if (value < 0)
        printf("%lld", (long long)value);
    else
        printf("%llu", (unsigned long long)value);
}

void print_inputs(void) {
    for (int i = 0; i < logged_count; i++) {
        if (i == 0 || logged[i].name != logged[i - 1].name)
            printf("%s%s =", i ? "; " : "", logged[i].name);
        printf(" ");
        print_integer(logged[i].value);
    }
    puts(logged_count == MOST_LOGGED ? " ..." : "");
}
