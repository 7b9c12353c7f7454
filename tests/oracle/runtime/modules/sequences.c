/* Runs sequences of calls, each from the program's initial state.
 *
 *   search COUNT    the random sequences with seeds below COUNT, each in a process of its own
 *   trace SEED      one of those, printing its calls
 *   replay GARBAGE  the script on standard input
 *
 * A script's call is `ENTRY TIMES REFUSALS ARGUMENTS`, and then for each argument
 * `POSITION FORM COUNT VALUE...`.
 */

#include "driver.h"

#include <execinfo.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

enum { CALLS_IN_A_SEQUENCE = 700, CELLS_IN_A_SEQUENCE = 30000 };
enum { LONGEST_BURST = 1100, MOST_ENDLESS_RUNS = 2 };

struct run run = {.counter = -1};

void call(int entry) {
    if (run.is_traced) say("@call %s", oracle_entries[entry].name);
    begin_arguments();
    unsigned withheld = run.withheld;
    oracle_entries[entry].stub();
    run.withheld = withheld;
}

/* Stands for each function that the module is given, and calls back into the module. */
long reenter(void) {
    static int is_inside;
    if (run.is_replay) return 0;
    if (!is_inside && below(2)) {
        int entry = below(oracle_entry_count);
        is_inside = 1;
        int is_operation = oracle_entries[entry].role == ORACLE_OPERATION;
        for (int times = 1 + below(3); times && is_operation; times--) {
            if (run.is_traced) say("@call from a callback:\n");
            call(entry);
        }
        is_inside = 0;
    }
    return below(2);
}

static void call_from_outside(int entry) {
    run.entry = oracle_entries[entry].name;
    call(entry);
    run.step++;
    if (!run.is_replay && run.cells > CELLS_IN_A_SEQUENCE) end_run("passed");
}

static void construct(void) {
    for (int round = 0; round < 3; round++)
        for (int entry = 0; entry < oracle_entry_count; entry++)
            if (oracle_entries[entry].role == ORACLE_CONSTRUCTOR) call_from_outside(entry);
}

/* The arguments stay the same, count upwards, or are drawn anew. */
static void burst(int entry) {
    long long times = below(below(8) ? 20 : 300);
    if (below(2)) times = near_a_hint() + below(2);
    unsigned long long seed = below(-1ul);
    int style = below(3);
    for (int i = 0; i < times && times <= LONGEST_BURST; i++) {
        if (style == 0) random_state = seed;
        run.counter = style == 1 ? i : -1;
        call_from_outside(entry);
    }
    run.counter = -1;
}

/* Each sequence leaves some entry points out, so that a reset does not always undo the rest. */
static _Noreturn void run_at_random(int seed) {
    random_state = seed * 0x2545f4914f6cdd1dull;
    watch(run.is_traced ? 2000 : 40);
    run.garbage = "\xbe\x7f\x01"[below(4)] & 0xff;
    run.wildness = below(2) * below(4);
    run.scarcity = below(4) ? 0 : 1 + below(4);
    unsigned long left_out = below(2) ? below(-1ul) & below(-1ul) : 0;
    unsigned long calm = 2 + below(2) * below(30);
    construct();
    for (int turn = 0; turn < CALLS_IN_A_SEQUENCE && run.step < CALLS_IN_A_SEQUENCE; turn++) {
        int entry = below(oracle_entry_count);
        enum oracle_role role = oracle_entries[entry].role;
        if (left_out >> entry % 64 & 1 || (role != ORACLE_OPERATION && below(8))) continue;
        if (role != ORACLE_OPERATION || below(calm)) call_from_outside(entry);
        else burst(entry);
        if (role == ORACLE_DESTRUCTOR) construct();
    }
    end_run("passed");
}

static void search(int count) {
    void *frame;
    backtrace(&frame, 1); /* Loads the unwinder once for all. */
    for (int seed = 0, endless = 0; seed < count && endless < MOST_ENDLESS_RUNS; seed++) {
        int status = 0;
        say("@seed %d\n", seed);
        if (fork() == 0) run_at_random(seed);
        wait(&status);
        endless += status != 0;
    }
}

static long long next_number(void) {
    unsigned long long number;
    if (scanf("%llu", &number) != 1) end_run("passed");
    return number;
}

static _Noreturn void replay(int garbage) {
    run.is_replay = 1;
    run.garbage = garbage;
    watch(2000);
    for (;;) {
        int entry = next_number();
        long times = next_number();
        run.refusals |= next_number();
        memset(run.given, 0, sizeof run.given);
        for (int arguments = next_number(); arguments; arguments--) {
            struct given *given = &run.given[next_number()];
            given->form = next_number();
            given->count = next_number();
            given->values = fresh((given->count + 1) * sizeof *given->values);
            for (long i = 0; i < given->count; i++) given->values[i] = next_number();
        }
        while (times--) call_from_outside(entry);
    }
}

int main(int count, char **words) {
    if (count != 3) return 2;
    if (!strcmp(words[1], "replay")) replay(atoi(words[2]));
    if (!strcmp(words[1], "trace")) {
        run.is_traced = 1;
        run_at_random(atoi(words[2]));
    }
    search(atoi(words[2]));
    return 0;
}
