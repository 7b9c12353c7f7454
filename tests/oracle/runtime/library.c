/* The library functions that programs call, under the names that `native.py` gives them. */
#include <string.h>

#include "runtime.h"

/* Reads up to and including the first `stop` or, in a string, the first zero. */
static size_t scan(const char *text, size_t most, int stop, int is_string, const void *caller) {
    size_t length = 0;
    for (; length < most; length++, fuel--) {
        touch(text + length, 1, caller);
        if (text[length] == (char)stop || (is_string && !text[length]))
            break;
    }
    return length;
}

static void *move(void *to, const void *from, size_t bytes, const void *caller) {
    touch(to, bytes, caller);
    touch(from, bytes, caller);
    fuel -= bytes / 16;
    return memmove(to, from, bytes);
}

static void *copy(char *to, const char *from, size_t bytes, const void *caller) {
    if ((size_t)(to > from ? to - from : from - to) < bytes)
        fail_at("bounds", caller);
    return move(to, from, bytes, caller);
}

static int compare(const char *left, const char *right, size_t most, const void *caller) {
    for (size_t i = 0; i < most; i++, fuel--) {
        touch(left + i, 1, caller);
        touch(right + i, 1, caller);
        if (left[i] != right[i] || !left[i])
            return (unsigned char)left[i] - (unsigned char)right[i];
    }
    return 0;
}

void *oracle_malloc(size_t bytes) {
    return allocation_succeeds("malloc() succeeds") ? allocate(bytes, 1) : NULL;
}

void *oracle_calloc(size_t count, size_t size) {
    if (!allocation_succeeds("calloc() succeeds") || __builtin_mul_overflow(count, size, &size))
        return NULL;
    return memset(allocate(size, 1), 0, size);
}

void *oracle_realloc(void *old, size_t bytes) {
    if (!allocation_succeeds("realloc() succeeds"))
        return NULL;
    size_t kept = old ? release(old, CALLER) : 0;
    return memmove(allocate(bytes, 1), old, kept < bytes ? kept : bytes);
}

void oracle_free(void *block) {
    if (block)
        release(block, CALLER);
}

void oracle_abort(void) { oracle_discard(); }
void oracle_exit(void) { oracle_discard(); }
void *oracle_memcpy(void *to, void *from, size_t bytes) { return copy(to, from, bytes, CALLER); }
void *oracle_memmove(void *to, void *from, size_t bytes) { return move(to, from, bytes, CALLER); }
size_t oracle_strlen(const char *text) { return scan(text, -1, 0, 1, CALLER); }
size_t oracle_strnlen(const char *text, size_t most) { return scan(text, most, 0, 1, CALLER); }
int oracle_strcmp(char *left, char *right) { return compare(left, right, -1, CALLER); }
int oracle_strncmp(char *left, char *right, size_t n) { return compare(left, right, n, CALLER); }

void *oracle_memset(void *to, int byte, size_t bytes) {
    touch(to, bytes, CALLER);
    fuel -= bytes / 16;
    return memset(to, byte, bytes);
}

int oracle_memcmp(const void *left, const void *right, size_t bytes) {
    touch(left, bytes, CALLER);
    touch(right, bytes, CALLER);
    return memcmp(left, right, bytes);
}

void *oracle_memchr(char *bytes, int wanted, size_t count) {
    size_t index = scan(bytes, count, wanted, 0, CALLER);
    return index < count ? bytes + index : NULL;
}

char *oracle_strchr(char *text, int wanted) {
    text += scan(text, -1, wanted, 1, CALLER);
    return *text == (char)wanted ? text : NULL;
}

char *oracle_strcpy(char *to, const char *from) {
    return copy(to, from, scan(from, -1, 0, 1, CALLER) + 1, CALLER);
}

char *oracle_strcat(char *to, const char *from) {
    copy(to + scan(to, -1, 0, 1, CALLER), from, scan(from, -1, 0, 1, CALLER) + 1, CALLER);
    return to;
}

char *oracle_strncpy(char *to, const char *from, size_t bytes) {
    size_t length = scan(from, bytes, 0, 1, CALLER);
    touch(to, bytes, CALLER);
    memset(to + length, 0, bytes - length);
    return copy(to, from, length, CALLER);
}

#define NONDETERMINISTIC(suffix, T) \
    T __VERIFIER_nondet_##suffix(void) { \
        return oracle_scalar("__VERIFIER_nondet_" #suffix "()", ORACLE_TYPE(T)); \
    }
NONDETERMINISTIC(int, int)
NONDETERMINISTIC(uint, unsigned)
NONDETERMINISTIC(long, long)
NONDETERMINISTIC(short, short)
NONDETERMINISTIC(char, char)
NONDETERMINISTIC(uchar, unsigned char)

void __VERIFIER_assume(int condition) {
    if (!condition)
        oracle_discard();
}
