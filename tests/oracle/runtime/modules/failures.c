/* Ends a run at its first failed check, with one line: the outcome, the call and the stack. */

#include "driver.h"

#include <execinfo.h>
#include <signal.h>
#include <stdarg.h>
#include <stdint.h>
#include <stdio.h>
#include <string.h>
#include <sys/time.h>
#include <unistd.h>

const char *__asan_get_report_description(void);

static uintptr_t top_of_stack;

/* Standard output is the module's own. */
void say(const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    vdprintf(STDERR_FILENO, format, arguments);
    va_end(arguments);
}

void end_run(const char *outcome) {
    void *frames[64];
    int count = strcmp(outcome, "passed") ? backtrace(frames, 64) : 0;
    char line[64 * 20] = "", *end = line;
    for (int i = 0; i < count; i++) end += sprintf(end, " %lx", (uintptr_t)frames[i]);
    say("\n@end %s %s %ld%s\n", outcome, run.entry ? run.entry : "-", run.step, line);
    _exit(!strcmp(outcome, "endless"));
}

static void on_signal(int number, siginfo_t *info, void *context) {
    (void)context;
    if (number == SIGVTALRM) {
        say("\n@end endless - 0\n");
        _exit(1);
    }
    if (number == SIGABRT) end_run("aborted");
    end_run(top_of_stack - (uintptr_t)info->si_addr < 1ul << 28 ? "endless" : "bounds");
}

void watch(long milliseconds) {
    static char spare[1 << 16];
    top_of_stack = (uintptr_t)__builtin_frame_address(0);
    sigaltstack(&(stack_t){.ss_sp = spare, .ss_size = sizeof spare}, NULL);
    struct sigaction action = {.sa_sigaction = on_signal, .sa_flags = SA_SIGINFO | SA_ONSTACK};
    const int signals[] = {SIGSEGV, SIGBUS, SIGABRT, SIGVTALRM};
    for (int i = 0; i < 4; i++) sigaction(signals[i], &action, NULL);
    struct itimerval limit = {.it_value = {milliseconds / 1000, milliseconds % 1000 * 1000}};
    setitimer(ITIMER_VIRTUAL, &limit, NULL);
}

const char *__asan_default_options(void) {
    return "detect_leaks=0:symbolize=0:redzone=256:malloc_context_size=0:handle_segv=0:"
           "handle_sigbus=0:use_sigaltstack=0:allocator_may_return_null=1:detect_odr_violation=0";
}

void __asan_on_error(void) {
    end_run(strstr(__asan_get_report_description(), "overlap") ? "overlap" : "bounds");
}

/* Each index into a flexible array member passes through here. */
long long oracle_index(long long index) {
    if (index < 0) end_run("bounds");
    return index;
}

void __assert_fail(void) { end_run("assert"); }
void __ubsan_handle_out_of_bounds(void) { end_run("bounds"); }
void __ubsan_handle_type_mismatch_v1(void) { end_run("bounds"); }
void __ubsan_handle_add_overflow(void) { end_run("overflow"); }
void __ubsan_handle_sub_overflow(void) { end_run("overflow"); }
void __ubsan_handle_mul_overflow(void) { end_run("overflow"); }
void __ubsan_handle_negate_overflow(void) { end_run("overflow"); }
void __ubsan_handle_shift_out_of_bounds(void) { end_run("overflow"); }

void __ubsan_handle_divrem_overflow(void *where, uintptr_t dividend, uintptr_t divisor) {
    (void)where, (void)dividend;
    end_run(divisor ? "overflow" : "division");
}
