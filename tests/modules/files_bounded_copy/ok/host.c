#include "system.h"

static char host_name[16];

/* Remember NAME, without a trailing dot.  */
void
host_set (char const *name)
{
  size_t n = copy_truncated (host_name, sizeof host_name, name);

  if (n != 0 && host_name[n - 1] == '.')
    host_name[n - 1] = '\0';
}
