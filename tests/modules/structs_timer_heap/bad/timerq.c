#include <errno.h>
#include <stdint.h>
#include <stdlib.h>

struct timerq {
	uint64_t *expires;
	unsigned int nr, max;
};

int timerq_init(struct timerq *q, unsigned int max)
{
	if (!max || max > 4096)
		return -EINVAL;
	q->expires = calloc(max, sizeof(*q->expires));
	if (!q->expires)
		return -ENOMEM;
	q->nr = 0;
	q->max = max;
	return 0;
}

int timerq_add(struct timerq *q, uint64_t when)
{
	unsigned int pos;

	if (q->nr >= q->max)
		return -ENOSPC;
	for (pos = q->nr++; pos && q->expires[(pos - 1) / 2] > when; pos = (pos - 1) / 2)
		q->expires[pos] = q->expires[(pos - 1) / 2];
	q->expires[pos] = when;
	return 0;
}

int timerq_pop(struct timerq *q, uint64_t *when)
{
	unsigned int pos = 0, child;
	uint64_t last;

	if (!q->nr)
		return -ENOENT;
	*when = q->expires[0];
	last = q->expires[--q->nr];
	while ((child = 2 * pos + 1) <= q->nr) {
		if (q->expires[child + 1] < q->expires[child])
			child++;
		if (last <= q->expires[child])
			break;
		q->expires[pos] = q->expires[child];
		pos = child;
	}
	q->expires[pos] = last;
	return 0;
}

void timerq_destroy(struct timerq *q)
{
	free(q->expires);
}
