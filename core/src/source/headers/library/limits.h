/* The limits of POSIX, with Linux's values. */
#pragma once
#undef MB_LEN_MAX
#define MB_LEN_MAX 16
#define SSIZE_MAX __PTRDIFF_MAX__
#define PATH_MAX 4096
#define NAME_MAX 255
#define HOST_NAME_MAX 64
#define LINE_MAX 2048
#define PIPE_BUF 4096
