// SPDX-License-Identifier: MIT
#include <errno.h>

enum link_state { ST_DOWN, ST_PROBING, ST_UP, ST_BACKOFF, NR_STATES };
enum link_ev { EV_CARRIER, EV_ACK, EV_TIMEOUT, NR_EVENTS };

static const unsigned char next_state[NR_STATES][NR_EVENTS] = {
	[ST_DOWN]	= { ST_PROBING, ST_DOWN, ST_DOWN },
	[ST_PROBING]	= { ST_PROBING, ST_UP, ST_DOWN },
	[ST_UP]		= { ST_UP, ST_UP, ST_BACKOFF },
	[ST_BACKOFF]	= { ST_PROBING, ST_UP, ST_DOWN },
};

static enum link_state state = ST_DOWN;
static unsigned long visits[ST_UP + 1];

int link_event(unsigned int ev)
{
	if (ev >= NR_EVENTS)
		return -EINVAL;

	state = next_state[state][ev];
	visits[state]++;
	return 0;
}

int link_is_up(void)
{
	return state == ST_UP;
}

void link_reset(void)
{
	state = ST_DOWN;
}
