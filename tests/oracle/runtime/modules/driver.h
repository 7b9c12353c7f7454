/* What the parts of the driver share. */

#include "stubs.h"

enum { MOST_PARAMETERS = 16, MOST_OBJECTS = 16 };

/* What a script says of one argument. An object is given as the number of its slot. */
struct given {
    enum { LEFT_OUT, VALUES, NULL_POINTER } form;
    long count;
    long long *values;
};

struct run {
    int is_replay, is_traced;
    /* The byte that fills fresh memory. */
    int garbage;
    /* How often a scalar is extreme, and an allocation fails: so many times in 16. */
    int wildness, scarcity;
    /* In a replay, each bit refuses one of the allocations to come. */
    unsigned long refusals;
    /* The position in a burst of calls whose scalars count upwards, or -1. */
    int counter;
    /* A bit for the slot of each object that callbacks cannot reach. */
    unsigned withheld;
    const char *entry;
    /* The calls from outside so far, and the cells of the buffers that they were given. */
    long step, cells;
    /* The parameters, and then the result. */
    struct given given[MOST_PARAMETERS + 1];
};

extern struct run run;
extern unsigned long long random_state;

unsigned long below(unsigned long limit);
long long near_a_hint(void);
void call(int entry);
long reenter(void);
void begin_arguments(void);
void *fresh(unsigned long size);

void watch(long milliseconds);
void say(const char *format, ...) __attribute__((format(printf, 1, 2)));
_Noreturn void end_run(const char *outcome);
