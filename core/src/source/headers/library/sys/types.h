/* The types of POSIX. */
#pragma once
typedef long off_t, time_t, clock_t, suseconds_t;
typedef int pid_t, clockid_t;
typedef unsigned uid_t, gid_t, mode_t, useconds_t, u_int;
typedef unsigned long ino_t, u_long;
typedef uint64_t dev_t, u_int64_t;
typedef uint32_t u_int32_t;
typedef uint16_t u_short, u_int16_t;
typedef uint8_t u_char, u_int8_t;
