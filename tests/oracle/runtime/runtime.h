/* What the parts of the runtime share. */
#include "oracle.h"

enum { LONGEST_ARRAY = 250000 };

#define CALLER __builtin_return_address(0)

/* driver.c */
extern long fuel;
void report_unfaithful(void);
_Noreturn void fail_at(const char *kind, const void *address);

/* inputs.c */
enum source { REPLAYED, ENUMERATED, RANDOM_SMALL, RANDOM_LARGE };
void forget_inputs(void);
void script_values(const char *name, long count, oracle_int *values);
void begin_source(enum source source, int longest);
void begin_inputs(void);
int advance_inputs(void);
int is_script_used_up(void);
int allocation_succeeds(const char *name);
void print_inputs(void);
void print_integer(oracle_int value);

/* memory.c */
void map_blocks(void);
void release_blocks(void);
void *allocate(oracle_int bytes, int is_on_heap);
long release(void *block, const void *caller);
void touch(const void *first, unsigned long bytes, const void *caller);
