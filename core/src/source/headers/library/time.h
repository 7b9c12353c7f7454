/* Clocks and dates. */
#pragma once
#include <stddef.h>
#include <sys/types.h>
#define CLOCKS_PER_SEC 1000000L
#define CLOCK_REALTIME 0
#define CLOCK_MONOTONIC 1
struct timespec { time_t tv_sec; long tv_nsec; };
struct tm {
    int tm_sec, tm_min, tm_hour, tm_mday, tm_mon, tm_year, tm_wday, tm_yday, tm_isdst;
    long tm_gmtoff;
    const char *tm_zone;
};
clock_t clock(void);
time_t time(time_t *now), mktime(struct tm *date);
double difftime(time_t later, time_t earlier);
struct tm *gmtime(const time_t *when), *gmtime_r(const time_t *when, struct tm *date);
struct tm *localtime(const time_t *when), *localtime_r(const time_t *when, struct tm *date);
char *ctime(const time_t *when);
size_t strftime(char *to, size_t n, const char *format, const struct tm *date);
int clock_gettime(clockid_t clock, struct timespec *now);
int nanosleep(const struct timespec *duration, struct timespec *remaining);
