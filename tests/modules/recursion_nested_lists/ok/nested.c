/* Validates values such as [1[23][]4]: a digit, or a list of values. */
#include <stddef.h>

#define MAX_DEPTH 16
#define BAD ((size_t)-1)

static size_t skip_value(const char *buf, size_t len, size_t pos, int depth);

static size_t
skip_list(const char *buf, size_t len, size_t pos, int depth)
{
	if (depth > MAX_DEPTH)
		return (BAD);
	while (pos < len && buf[pos] != ']') {
		pos = skip_value(buf, len, pos, depth);
		if (pos == BAD)
			return (BAD);
	}
	return (pos < len ? pos + 1 : BAD);
}

static size_t
skip_value(const char *buf, size_t len, size_t pos, int depth)
{
	if (buf[pos] == '[')
		return (skip_list(buf, len, pos + 1, depth + 1));
	if (buf[pos] >= '0' && buf[pos] <= '9')
		return (pos + 1);
	return (BAD);
}

int
nested_valid(const char *buf, size_t len)
{
	if (len == 0)
		return (0);
	return (skip_value(buf, len, 0, 0) == len);
}
