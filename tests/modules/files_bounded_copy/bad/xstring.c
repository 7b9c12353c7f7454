#include <string.h>

#include "system.h"

/* Copy as much of SRC as fits in the SIZE bytes at DEST, and terminate it.  */
size_t
copy_truncated (char *dest, size_t size, char const *src)
{
  if (size == 0)
    return 0;

  size_t len = strlen (src);
  size_t copied = len < size ? len : size - 1;
  memcpy (dest, src, copied);
  dest[copied] = '\0';
  return len;
}
