/* A pool of identifier names, addressed by small numbers.  */

#include <stddef.h>
#include <string.h>

enum { POOL_SIZE = 96, MAX_NAMES = 12 };

static char pool[POOL_SIZE];
static size_t pool_used;
static size_t name_start[MAX_NAMES];
static int n_names;

/* Copy NAME into the pool.  Return its number, or -1 if there is no room.  */
int
name_intern (char const *name)
{
  size_t len = strlen (name);

  if (len > POOL_SIZE - pool_used || n_names == MAX_NAMES)
    return -1;
  memcpy (pool + pool_used, name, len + 1);
  name_start[n_names] = pool_used;
  pool_used += len + 1;
  return n_names++;
}

/* Return the first character of name number ID.  */
char
name_initial (int id)
{
  if (! (0 <= id && id < n_names))
    return '\0';
  return pool[name_start[id]];
}

void
names_forget (void)
{
  pool_used = 0;
  n_names = 0;
}
