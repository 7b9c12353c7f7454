// The library's models still apply where glibc's headers put a macro or a wrapper in the way.
#define _GNU_SOURCE
#define _FILE_OFFSET_BITS 64
#define _FORTIFY_SOURCE 2
#define __OPTIMIZE__ 1
#include <arpa/inet.h>
#include <assert.h>
#include <ctype.h>
#include <errno.h>
#include <math.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/select.h>
#include <sys/socket.h>

int counts[10], limit;

//~ count_digit: proved
void count_digit(unsigned char c) {
    if (isdigit(c))
        counts[c - '0'] = tolower(c);
}

//~ count_hex_digit: violated
void count_hex_digit(unsigned char c) {
    if (isxdigit(c))
        counts[c - '0'] = 1;
}

//~ own_errno: proved
void own_errno(void) {
    errno = 3;
    counts[errno] = 1;
}

//~ errno_after_call: not-proved
void errno_after_call(const char *s) {
    errno = 0;
    strtol(s, NULL, 10);
    counts[errno] = 1;
}

//~ copy: proved
void copy(void) {
    char b[4];
    strcpy(b, "abc");
    snprintf(b, sizeof b, "%d", limit);
}

//~ copy_too_long: violated
void copy_too_long(void) {
    char b[4];
    strcpy(b, "abcd");
}

//~ scan: proved
void scan(FILE *from) {
    char b[4];
    fscanf(from, "%3s", b);
    fgets(b, sizeof b, stdin);
}

//~ scan_too_long: not-proved
void scan_too_long(FILE *from) {
    char b[4];
    fscanf(from, "%4s", b);
}

//~ after_mathematics: proved
void after_mathematics(double x) {
    int i = 2;
    static int *escaped;
    escaped = &i;
    if (!isnan(x) && isfinite(x) && x < INFINITY && cbrt(x) < HUGE_VAL)
        counts[i] = htons(7);
}

//~ watch: proved
void watch(int descriptor) {
    fd_set set;
    FD_ZERO(&set);
    if (descriptor >= 0 && descriptor < FD_SETSIZE)
        FD_SET(descriptor, &set);
}

//~ watch_any: violated
void watch_any(int descriptor) {
    fd_set set;
    FD_ZERO(&set);
    if (descriptor >= 0)
        FD_SET(descriptor, &set);
}

//~ take: proved
void take(int listener) {
    struct sockaddr_in peer;
    socklen_t size = sizeof peer;
    limit = 9;
    accept(listener, (struct sockaddr *)&peer, &size);
    counts[limit] = counts[offsetof(struct sockaddr_in, sin_zero)];
}

//~ on_stack: proved
void on_stack(int n, ...) {
    va_list list;
    va_start(list, n);
    char *b = alloca(2);
    b[1] = va_arg(list, int);
    va_end(list);
}

//~ past_stack: violated
void past_stack(void) {
    char *b = alloca(2);
    b[2] = 0;
}
