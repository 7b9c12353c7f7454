/* Answers the checks that gcc's sanitizers put into a program, without ending the process.
 *
 * AddressSanitizer judges the stack and the globals. Its red zones would miss an index that is far
 * out, so inputs and heap blocks lie 128 GB apart and are judged by their exact sizes. */
#include <sanitizer/asan_interface.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

#include "runtime.h"

enum { MOST_BLOCKS = 48, BLOCK_BYTES = 4 << 20, SPACING_BITS = 37 };
#define SPACING (1ul << SPACING_BITS)

static char *arena;
static struct block { unsigned long size; int is_on_heap, is_remembered; } blocks[MOST_BLOCKS];
static int block_count;
static const char *last_address, *last_caller;

static char *start_of(int index) { return arena + index * SPACING + SPACING / 2; }

static int index_of(const volatile void *address) {
    unsigned long index = ((unsigned long)address - (unsigned long)arena) >> SPACING_BITS;
    return index < MOST_BLOCKS ? (int)index : -1;
}

/* A fault anywhere else, such as a stack that is full, says nothing about the program. */
static void on_fault(int signal, siginfo_t *information, void *context) {
    unsigned long distance = (const char *)information->si_addr - last_address;
    (void)context;
    if (signal == SIGSEGV && distance < 16)
        fail_at("bounds", last_caller);
    oracle_discard();
}

void map_blocks(void) {
    static char stack[1 << 16];
    struct sigaction action = {.sa_sigaction = on_fault};
    action.sa_flags = SA_SIGINFO | SA_NODEFER | SA_ONSTACK;
    sigaltstack(&(stack_t){.ss_sp = stack, .ss_size = sizeof stack}, NULL);
    sigaction(SIGSEGV, &action, NULL);
    sigaction(SIGFPE, &action, NULL);
    int flags = MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE;
    arena = mmap(NULL, MOST_BLOCKS * SPACING, PROT_NONE, flags, -1, 0);
    for (int i = 0; i < MOST_BLOCKS; i++)
        if (arena == MAP_FAILED || mprotect(start_of(i), 2 * BLOCK_BYTES, PROT_READ | PROT_WRITE)) {
            perror("cannot reserve address space");
            exit(2);
        }
}

void release_blocks(void) { block_count = 0; }

void *allocate(oracle_int bytes, int is_on_heap) {
    if (bytes > BLOCK_BYTES || block_count == MOST_BLOCKS) {
        report_unfaithful();
        oracle_discard();
    }
    blocks[block_count] = (struct block){bytes, is_on_heap, 0};
    return start_of(block_count++);
}

/* Whether an input may be freed is the caller's affair, so it passes. */
void *oracle_block(oracle_int bytes) { return allocate(bytes, 1); }

long release(void *block, const void *caller) {
    int index = index_of(block);
    if (index < 0 || index >= block_count || block != start_of(index) || !blocks[index].is_on_heap)
        fail_at("bounds", caller);
    long size = blocks[index].size;
    blocks[index] = (struct block){0};
    return size;
}

int oracle_is_valid(const volatile void *first, oracle_int bytes) {
    int index = index_of(first);
    if (bytes <= 0)
        return 1;
    if (index >= 0) {
        unsigned long offset = (const char *)first - start_of(index);
        return index < block_count && offset + bytes <= blocks[index].size;
    }
    return first && bytes < BLOCK_BYTES && !__asan_region_is_poisoned((void *)first, bytes);
}

void touch(const void *first, unsigned long bytes, const void *caller) {
    last_address = first;
    last_caller = caller;
    if (!oracle_is_valid(first, bytes))
        fail_at("bounds", caller);
}

/* The state on entry, for `\old`, is kept behind each block. */
void oracle_remember(void) {
    for (int i = 0; i < block_count; i++) {
        memcpy(start_of(i) + BLOCK_BYTES, start_of(i), blocks[i].size);
        blocks[i].is_remembered = 1;
    }
}

void *oracle_before(const volatile void *address) {
    static oracle_int copies[64];
    static unsigned next;
    int index = index_of(address);
    if (index < 0 || !oracle_is_valid(address, 1) || !blocks[index].is_remembered)
        oracle_discard();
    return memcpy(&copies[next++ % 64], (const char *)address + BLOCK_BYTES, sizeof *copies);
}

#define ACCESS(bytes) \
    void __asan_load##bytes(void *address) { touch(address, bytes, CALLER); } \
    void __asan_store##bytes(void *address) { touch(address, bytes, CALLER); }
ACCESS(1) ACCESS(2) ACCESS(4) ACCESS(8) ACCESS(16)
void __asan_loadN(void *address, long bytes) { touch(address, bytes, CALLER); }
void __asan_storeN(void *address, long bytes) { touch(address, bytes, CALLER); }

/* Such an array has no native meaning, so the run can refute no counterexample. */
void __ubsan_handle_vla_bound_not_positive(void *data, unsigned long length) {
    (void)data;
    if (length != 0)
        report_unfaithful();
}

void __ubsan_handle_out_of_bounds(void) { fail_at("bounds", CALLER); }
void __ubsan_handle_add_overflow(void) { fail_at("overflow", CALLER); }
void __ubsan_handle_sub_overflow(void) { fail_at("overflow", CALLER); }
void __ubsan_handle_mul_overflow(void) { fail_at("overflow", CALLER); }
void __ubsan_handle_negate_overflow(void) { fail_at("overflow", CALLER); }

/* gcc defines the left shift of a negative number whose result fits. So does Squeeze, unless it is
 * asked to check overflow. */
int oracle_checks_overflow;
struct shift { const char *file; int line, column; const unsigned short *left_type; };
void __ubsan_handle_shift_out_of_bounds(struct shift *data, long left, unsigned long distance) {
    unsigned bits = 1u << (data->left_type[1] >> 1);
    oracle_int value = bits == 32 ? (int)left : left, least = -((oracle_int)1 << (bits - 1));
    int fits = distance < bits && bits <= 64 && value * ((oracle_int)1 << distance) >= least;
    if (oracle_checks_overflow || value >= 0 || !fits)
        fail_at("overflow", CALLER);
}

void __ubsan_handle_divrem_overflow(void *data, void *dividend, void *divisor) {
    (void)data, (void)dividend;
    fail_at(divisor ? "overflow" : "division", CALLER);
}
