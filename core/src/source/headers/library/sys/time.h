/* The time of day. */
#pragma once
#include <time.h>
struct timeval { time_t tv_sec; suseconds_t tv_usec; };
int gettimeofday(struct timeval *now, void *zone);
