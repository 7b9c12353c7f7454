/* The module's allocator: it fails at times, and its blocks start as garbage. */

#include "driver.h"

#include <stdlib.h>
#include <string.h>

void *__real_malloc(size_t size);
void __asan_poison_memory_region(const volatile void *start, size_t size);
int __asan_address_is_poisoned(const volatile void *address);
int __sanitizer_get_ownership(const volatile void *block);
size_t __sanitizer_get_allocated_size(const volatile void *block);

/* The sanitizer gives an empty block one byte. */
void *fresh(unsigned long size) {
    void *block = __real_malloc(size);
    if (!block) end_run("unfaithful");
    memset(block, run.garbage, size);
    if (!size) __asan_poison_memory_region(block, 1);
    return block;
}

static int is_refused(unsigned __int128 size) {
    if (!run.is_replay) return size > 1 << 16 || (int)below(16) < run.scarcity;
    int refused = run.refusals & 1;
    run.refusals >>= 1;
    if (!refused && size > 1 << 26) end_run("unfaithful");
    return refused;
}

void *__wrap_malloc(size_t size) { return is_refused(size) ? NULL : fresh(size); }

void *__wrap_calloc(size_t count, size_t size) {
    if (is_refused((unsigned __int128)count * size)) return NULL;
    return memset(fresh(count * size), 0, count * size);
}

void *__wrap_realloc(void *old, size_t size) {
    if (old && !__sanitizer_get_ownership(old)) end_run("bounds");
    void *block = __wrap_malloc(size);
    if (block && old) {
        size_t kept = __asan_address_is_poisoned(old) ? 0 : __sanitizer_get_allocated_size(old);
        memcpy(block, old, kept < size ? kept : size);
        free(old);
    }
    return block;
}

char *__wrap_strdup(const char *text) {
    char *copy = __wrap_malloc(strlen(text) + 1);
    return copy ? strcpy(copy, text) : NULL;
}
