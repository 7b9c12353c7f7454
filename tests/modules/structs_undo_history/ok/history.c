/* Undo and redo of cursor positions.  */

#include <stddef.h>
#include <stdlib.h>

struct history
{
  int depth;			/* Number of slots in STEPS.  */
  int current;			/* Steps that can be undone.  */
  int top;			/* CURRENT plus those that can be redone.  */
  long steps[];
};

struct history *
history_new (int depth)
{
  struct history *h;

  if (depth < 1)
    depth = 1;
  h = malloc (offsetof (struct history, steps) + depth * sizeof (long));
  if (h != NULL)
    {
      h->depth = depth;
      h->current = h->top = 0;
    }
  return h;
}

void
history_record (struct history *h, long point)
{
  if (h->current == h->depth)
    return;
  h->steps[h->current++] = point;
  h->top = h->current;
}

long
history_undo (struct history *h)
{
  return h->current > 0 ? h->steps[--h->current] : -1;
}

long
history_redo (struct history *h)
{
  return h->current < h->top ? h->steps[h->current++] : -1;
}

void
history_free (struct history *h)
{
  free (h);
}
