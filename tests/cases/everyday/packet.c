#include <assert.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <string.h>

#define ARRAY_SIZE(a) (sizeof(a) / sizeof((a)[0]))
#define TLV_HEADER 2

enum tag { TAG_PAD, TAG_NAME, TAG_PORT, TAG_END };

struct slice {
    const uint8_t *data;
    size_t len;
};

static const uint8_t min_length[] = { 0, 1, 2, 0 };

//~ tlv_find: proved
const uint8_t *tlv_find(const uint8_t *buf, size_t len, enum tag wanted)
{
    const uint8_t *p = buf, *end = buf + len;

    while (end - p >= TLV_HEADER) {
        if (p[1] > end - p - TLV_HEADER)
            break;
        if (p[0] == wanted)
            return p;
        p += TLV_HEADER + p[1];
    }
    return NULL;
}

//~ tlv_port: violated
unsigned tlv_port(const uint8_t *buf, size_t len)
{
    size_t pos = 0;

    while (len - pos >= TLV_HEADER) {
        uint8_t tag = buf[pos], size = buf[pos + 1];

        if (size > len - pos)
            break;
        if (tag == TAG_PORT && size == 2)
            return buf[pos + 2] * 256u + buf[pos + 3];
        if (size > len - pos - TLV_HEADER)
            break;
        pos += TLV_HEADER + size;
    }
    return 0;
}

//~ count_records: proved
size_t count_records(const struct slice *msg)
{
    size_t pos = 0, records = 0;

    while (pos < msg->len) {
        size_t size = msg->data[pos++];

        if (size > msg->len - pos)
            break;
        pos += size;
        records++;
    }
    assert(pos <= msg->len);
    assert(records <= pos);
    return records;
}

//~ header_is_plausible: violated
bool header_is_plausible(const struct slice *msg)
{
    if (msg->len < TLV_HEADER)
        return false;
    if (msg->data[0] > ARRAY_SIZE(min_length))
        return false;
    return msg->data[1] >= min_length[msg->data[0]];
}

//~ read_name: proved
/*@ requires \valid(name + (0 .. size - 1));
    requires \valid_read(field + (0 .. len - 1));
    ensures \result == -1 || (0 <= \result < size && name[\result] == 0); */
int read_name(char *name, size_t size, const uint8_t *field, size_t len)
{
    if (len == 0)
        return -1;

    size_t n = field[0];

    if (n > len - 1 || n >= size)
        return -1;
    memcpy(name, field + 1, n);
    name[n] = '\0';
    return (int)n;
}
