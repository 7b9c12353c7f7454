#ifndef SYSTEM_H
# define SYSTEM_H 1

# include <stddef.h>

extern size_t copy_truncated (char *dest, size_t size, char const *src);
extern void host_set (char const *name);

#endif
