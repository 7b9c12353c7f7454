/* A variable, in place of a call that finds the thread's own. */
#undef errno
extern int errno;
#define errno errno
