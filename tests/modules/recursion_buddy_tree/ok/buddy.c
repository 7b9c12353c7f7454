/* Pages as an implicit binary tree: node 1 is the root, and the leaves are the pages. */
#include <stdbool.h>

#define MAX_ORDER	3
#define NR_LEAVES	(1U << MAX_ORDER)

static bool busy[2 * NR_LEAVES];

static void mark(unsigned int node, bool val)
{
	busy[node] = val;
	if (node >= NR_LEAVES)
		return;
	mark(2 * node, val);
	mark(2 * node + 1, val);
}

static void propagate(unsigned int node)
{
	if (!node)
		return;
	busy[node] = busy[2 * node] || busy[2 * node + 1];
	propagate(node / 2);
}

int buddy_set_block(unsigned int node, bool val)
{
	if (node < 1 || node >= 2 * NR_LEAVES)
		return -1;
	mark(node, val);
	propagate(node / 2);
	return 0;
}

bool buddy_page_busy(unsigned int page)
{
	return page < NR_LEAVES && busy[NR_LEAVES + page];
}
