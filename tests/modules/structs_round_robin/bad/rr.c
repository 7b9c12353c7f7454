#include <assert.h>
#include <stdbool.h>

#define RR_MAX_BACKENDS	6

struct rr_sched {
	unsigned int nr_backends;
	unsigned int cursor;
	unsigned short port[RR_MAX_BACKENDS];
};

void rr_init(struct rr_sched *rr)
{
	*rr = (struct rr_sched){ 0 };
}

bool rr_attach(struct rr_sched *rr, unsigned short port)
{
	if (rr->nr_backends == RR_MAX_BACKENDS)
		return false;
	rr->port[rr->nr_backends++] = port;
	return true;
}

void rr_detach_last(struct rr_sched *rr)
{
	if (!rr->nr_backends)
		return;
	rr->nr_backends--;
}

int rr_pick(struct rr_sched *rr)
{
	int port;

	if (!rr->nr_backends)
		return -1;
	assert(rr->cursor < rr->nr_backends);
	port = rr->port[rr->cursor];
	rr->cursor = (rr->cursor + 1) % rr->nr_backends;
	return port;
}
