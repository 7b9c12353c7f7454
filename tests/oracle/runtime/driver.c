/* Runs the functions of one batch on many inputs, in one process.
 *
 * Requests, on standard input:
 *   value COUNT V... NAME     adds to the input that is to be replayed
 *   replay INDEX              runs a function on that input
 *   search INDEX EFFORT       runs it on all small inputs, and on random ones
 * Each answer is a few lines and then `done`. */
#include <setjmp.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "runtime.h"

extern void (*const oracle_functions[])(void);

enum { MOST_FAILURES = 32, MOST_PRECONDITIONS = 32 };
enum { SHORT_RUN = 40000, LONG_RUN = 4000000 };

/* A program's constructors and destructors use fuel too, outside any run. */
long fuel = LONG_RUN;
const char *oracle_entry;
int oracle_is_in_specification;

static jmp_buf end_of_run;
static int is_replaying, preconditions[MOST_PRECONDITIONS], precondition_count, failure_count;
static struct { const char *kind; long place; } failures[MOST_FAILURES];
static long completed, observations;
static oracle_int least_seen, greatest_seen;

void oracle_discard(void) { _longjmp(end_of_run, 1); }

/* gcc calls this in each basic block, which gives a limit that does not depend on the clock. */
void __sanitizer_cov_trace_pc(void) {
    if (--fuel < 0)
        oracle_discard();
}

/* The place is a line, or the negated address of an instruction. */
static _Noreturn void fail(const char *kind, long place) {
    int is_new = failure_count < MOST_FAILURES && !oracle_is_in_specification;
    for (int i = 0; i < failure_count; i++)
        is_new &= failures[i].place != place || strcmp(failures[i].kind, kind) != 0;
    if (is_new) {
        failures[failure_count].kind = kind;
        failures[failure_count++].place = place;
        printf("fails %s %ld ", kind, place);
        print_inputs();
    }
    oracle_discard();
}

void fail_at(const char *kind, const void *address) { fail(kind, 1 - (long)address); }

void oracle_fail(const char *kind, int line) {
    for (int i = 0; i < precondition_count; i++)
        if (preconditions[i] == line && !is_replaying)
            oracle_discard();
    fail(kind, line);
}

void report_unfaithful(void) {
    if (is_replaying)
        puts("unfaithful");
}

void oracle_precondition_at(int line) {
    if (precondition_count < MOST_PRECONDITIONS)
        preconditions[precondition_count++] = line;
}

int oracle_enters(const char *function) {
    if (!oracle_entry || strcmp(function, oracle_entry) != 0)
        return 0;
    oracle_entry = NULL;
    return 1;
}

void oracle_show(const char *name, int is_integer, oracle_int value) {
    if (is_replaying && is_integer) {
        printf("shows %s ", name);
        print_integer(value);
        puts("");
    }
}

void oracle_observe(oracle_int value) {
    if (!observations || value < least_seen)
        least_seen = value;
    if (!observations++ || value > greatest_seen)
        greatest_seen = value;
}

/* Returns the fuel that the run used. */
static long run(int index, long limit) {
    fuel = limit;
    precondition_count = oracle_is_in_specification = 0;
    release_blocks();
    begin_inputs();
    if (!_setjmp(end_of_run)) {
        oracle_functions[index]();
        completed++;
    }
    return limit - fuel + 30;
}

static void search(int index, long effort) {
    long budget = effort;
    for (int longest = 0; longest <= 5 && budget > 0; longest++) {
        begin_source(ENUMERATED, longest);
        do
            budget -= run(index, SHORT_RUN);
        while (budget > 0 && advance_inputs());
    }
    begin_source(RANDOM_SMALL, 0);
    for (budget = effort; budget > 0;)
        budget -= run(index, SHORT_RUN);
    begin_source(RANDOM_LARGE, 0);
    budget = 3 * effort;
    for (int runs = 0; budget > 0 || runs < 3; runs++)
        budget -= run(index, LONG_RUN);
}

static void read_values(void) {
    long count;
    char word[200];
    if (scanf("%ld", &count) != 1)
        exit(2);
    oracle_int *values = calloc(count + 1, sizeof *values);
    for (long i = 0; i < count && scanf("%199s", word) == 1; i++)
        values[i] = word[0] == '-' ? (oracle_int)strtoll(word, NULL, 10) : strtoull(word, NULL, 10);
    if (scanf(" %199[^\n]", word) != 1)
        exit(2);
    script_values(word, count, values);
}

static void answer(const char *request) {
    int index;
    long effort = 0;
    is_replaying = strcmp(request, "replay") == 0;
    if (scanf("%d", &index) != 1 || (!is_replaying && scanf("%ld", &effort) != 1))
        exit(2);
    /* Fuel ends every loop of the program's own; this is for a library that never returns. */
    alarm(60);
    failure_count = completed = observations = 0;
    if (is_replaying) {
        begin_source(REPLAYED, 0);
        run(index, 25 * LONG_RUN);
        if (!is_script_used_up())
            report_unfaithful();
    } else {
        search(index, effort);
    }
    if (observations) {
        printf("observed ");
        print_integer(least_seen);
        printf(" ");
        print_integer(greatest_seen);
        puts("");
    }
    printf("done %ld\n", completed);
    fflush(stdout);
    forget_inputs();
}

int main(void) {
    char request[16];
    map_blocks();
    while (scanf("%15s", request) == 1) {
        if (strcmp(request, "value") == 0)
            read_values();
        else
            answer(request);
    }
    fuel = LONG_RUN;
    return 0;
}

const char *__asan_default_options(void) { return "detect_leaks=0:symbolize=0:handle_segv=0"; }
