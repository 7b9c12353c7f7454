#include <assert.h>
#include <string.h>

#include "ring.h"

/*@ predicate ring_ok(struct ring *r) =
      r->head < RING_SIZE && r->count <= RING_SIZE; */

//~ ring_put: proved
/*@ requires \valid(r) && ring_ok(r);
    ensures ring_ok(r);
    behavior full:
      assumes r->count == RING_SIZE;
      ensures !\result && r->count == \old(r->count);
    behavior room:
      assumes r->count < RING_SIZE;
      ensures \result && r->count == \old(r->count) + 1;
    complete behaviors;
    disjoint behaviors; */
bool ring_put(struct ring *r, uint8_t byte)
{
    if (r->count == RING_SIZE)
        return false;
    r->slot[(r->head + r->count) % RING_SIZE] = byte;
    r->count++;
    return true;
}

//~ ring_write: proved
/*@ requires \valid(r) && ring_ok(r);
    requires \valid_read(src + (0 .. len - 1));
    ensures \result <= len;
    ensures r->count == \old(r->count) + \result; */
size_t ring_write(struct ring *r, const uint8_t *src, size_t len)
{
    size_t done = 0;

    while (done < len && ring_put(r, src[done]))
        done++;
    return done;
}

//~ ring_read: proved
size_t ring_read(struct ring *r, uint8_t *dst, size_t len)
{
    assert(r->head < RING_SIZE);
    assert(r->count <= RING_SIZE);

    size_t total = MIN(len, r->count);
    size_t first = MIN(total, RING_SIZE - r->head);

    memcpy(dst, r->slot + r->head, first);
    memcpy(dst + first, r->slot, total - first);
    r->head = (r->head + total) % RING_SIZE;
    r->count -= total;
    assert(r->head < RING_SIZE && r->count <= RING_SIZE);
    return total;
}

//~ ring_skip: violated
/*@ requires \valid(r) && ring_ok(r);
    ensures ring_ok(r); */
void ring_skip(struct ring *r, size_t n)
{
    n = MIN(n, r->count);
    r->head += n;
    if (r->head > RING_SIZE)
        r->head -= RING_SIZE;
    r->count -= n;
}

//~ ring_newest: violated
int ring_newest(const struct ring *r)
{
    assert(r->head < RING_SIZE);
    assert(r->count <= RING_SIZE);

    if (r->count == 0)
        return -1;
    return r->slot[(r->head + r->count) % RING_SIZE - 1];
}
