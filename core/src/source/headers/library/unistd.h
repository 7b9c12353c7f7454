/* The system calls of POSIX. */
#pragma once
#include <stddef.h>
#include <sys/types.h>
#define STDIN_FILENO 0
#define STDOUT_FILENO 1
#define STDERR_FILENO 2
#define SEEK_SET 0
#define SEEK_CUR 1
#define SEEK_END 2
#define F_OK 0
#define X_OK 1
#define W_OK 2
#define R_OK 4
extern char *optarg;
extern int optind, opterr, optopt;
int getopt(int count, char *const arguments[], const char *options);
ssize_t read(int descriptor, void *to, size_t n);
ssize_t write(int descriptor, const void *from, size_t n);
ssize_t pread(int descriptor, void *to, size_t n, off_t offset);
ssize_t pwrite(int descriptor, const void *from, size_t n, off_t offset);
off_t lseek(int descriptor, off_t offset, int whence);
int close(int descriptor), dup(int descriptor), dup2(int from, int to), isatty(int descriptor);
int pipe(int ends[2]);
int access(const char *path, int mode), unlink(const char *path), chdir(const char *path);
char *getcwd(char *to, size_t n);
pid_t fork(void), getpid(void);
unsigned sleep(unsigned seconds);
int usleep(useconds_t microseconds);
long sysconf(int name);
_Noreturn void _exit(int status);
