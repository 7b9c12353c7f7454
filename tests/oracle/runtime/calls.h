/* Runs generated callers, each in a process of its own, and prints a line for each: what it saw
 * after its call, or nothing if it failed. */
#include <stdio.h>
#include <stdlib.h>
#include <sys/wait.h>
#include <unistd.h>

static int *watched[8], watched_count;

void watch(int *p) { watched[watched_count++] = p; }

void tick(void) {
    for (int i = 0; i < watched_count; i++)
        *watched[i] += 1000;
}

static void run(void (*caller)(void)) {
    pid_t child = fork();
    if (child < 0)
        exit(2);
    if (child == 0) {
        caller();
        _exit(0);
    }
    wait(NULL);
    dprintf(1, "\n");
}

/* The report is not wanted, and takes longer than the run. */
void __asan_on_error(void) { _exit(1); }
