/* What an instrumented program may call. It is included before the program's own text. */
#ifndef ORACLE_H
#define ORACLE_H

typedef __int128 oracle_int;

/* Values of an integer type lie between these. */
struct oracle_type {
    int size;
    oracle_int least, greatest;
};

struct oracle_type oracle_type(int size, int is_signed, int is_boolean);
#define ORACLE_TYPE(T) oracle_type(sizeof(T), (__typeof__(T))-1 <= 0, (__typeof__(T))2 == 1)

/* Inputs, named as in a counterexample. */
void oracle_hint(oracle_int constant);
oracle_int oracle_scalar(const char *name, struct oracle_type type);
oracle_int oracle_size(const char *name, struct oracle_type type);
long oracle_length(const char *name, oracle_int least);
long oracle_any_length(const char *name, long least);
void oracle_fill(const char *name, const void *first, long count, long stride, struct oracle_type);
void oracle_terminate(const void *first, long count, int size, int is_at_the_end);
int oracle_is_null(const char *name);
void *oracle_block(oracle_int bytes);

/* The ends of a run. */
_Noreturn void oracle_discard(void);
_Noreturn void oracle_fail(const char *kind, int line);
void oracle_precondition_at(int line);

/* Contracts. */
extern const char *oracle_entry;
extern int oracle_is_in_specification, oracle_allocation_succeeds, oracle_checks_overflow;
int oracle_enters(const char *function);
int oracle_is_valid(const volatile void *first, oracle_int bytes);
void oracle_remember(void);
void *oracle_before(const volatile void *address);
#define ORACLE_OLD(place) (*(__typeof__(place) *)oracle_before(&(place)))
#define ORACLE_HOLDS(claim) \
    ({ oracle_is_in_specification = 1; int oracle_holds = !!(claim); \
       oracle_is_in_specification = 0; oracle_holds; })
#define ORACLE_CHECK(kind, line, claim) (ORACLE_HOLDS(claim) ? (void)0 : oracle_fail(kind, line))

/* Values that are reported: of a variable at a failure, and at the end of a program. */
void oracle_show(const char *name, int is_integer, oracle_int value);
#define ORACLE_SHOW(name) oracle_show(#name, __builtin_classify_type(name) < 5, (oracle_int)(name))
void oracle_observe(oracle_int value);

/* Even unoptimised, gcc folds across operators, and so drops overflows and reads unchecked. */
#define WHOLE(expression) ({ __auto_type oracle_whole = (expression); oracle_whole; })

#define ORACLE_ASSERT(shown, ...) ((__VA_ARGS__) ? (void)0 : (shown, oracle_fail("assert", __LINE__)))

#endif
