#include <assert.h>
#include <stddef.h>
#include <stdint.h>

//~ hex_encode: proved
/*@ requires n <= 0x7fffffff;
    requires \valid_read(in + (0 .. n - 1)) && \valid(out + (0 .. 2 * n));
    ensures out[2 * n] == 0;
    ensures \forall integer k; 0 <= k < 2 * n ==> out[k] != 0; */
void hex_encode(char *out, const uint8_t *in, size_t n)
{
    static const char digits[] = "0123456789abcdef";

    for (size_t i = 0; i < n; i++) {
        out[2 * i] = digits[in[i] >> 4];
        out[2 * i + 1] = digits[in[i] & 0x0f];
    }
    out[2 * n] = '\0';
}

static int nibble(char c)
{
    if (c >= '0' && c <= '9')
        return c - '0';
    if (c >= 'a' && c <= 'f')
        return c - 'a' + 10;
    return -1;
}

//~ hex_decode: violated
int hex_decode(uint8_t *out, size_t out_len, const char *hex, size_t hex_len)
{
    if (hex_len / 2 > out_len)
        return -1;
    for (size_t i = 0; i < hex_len; i += 2) {
        int hi = nibble(hex[i]), lo = nibble(hex[i + 1]);

        if (hi < 0 || lo < 0)
            return -1;
        out[i / 2] = (uint8_t)(hi * 16 + lo);
    }
    return 0;
}

//~ checksum16: proved
uint16_t checksum16(const uint8_t *data, size_t len)
{
    uint32_t sum = 0;

    while (len > 1) {
        sum += (uint32_t)data[0] << 8 | data[1];
        data += 2;
        len -= 2;
    }
    if (len)
        sum += (uint32_t)data[0] << 8;
    while (sum >> 16)
        sum = (sum & 0xffff) + (sum >> 16);
    return (uint16_t)~sum;
}

//~ seal_frame: proved
void seal_frame(uint8_t *frame, size_t len)
{
    assert(len >= 1);

    uint8_t sum = 0, check = 0;

    for (size_t i = 0; i < len - 1; i++)
        sum += frame[i];
    frame[len - 1] = (uint8_t)-sum;
    for (size_t i = 0; i < len; i++)
        check += frame[i];
    assert(check == 0);
}

//~ rle_encode: proved
size_t rle_encode(uint8_t *out, size_t out_len, const uint8_t *in, size_t in_len)
{
    size_t r = 0, w = 0;

    while (r < in_len) {
        size_t run = 1;

        while (run < 255 && run < in_len - r && in[r + run] == in[r])
            run++;
        if (out_len - w < 2)
            return 0;
        out[w++] = (uint8_t)run;
        out[w++] = in[r];
        r += run;
    }
    return w;
}

//~ rle_decode: violated
size_t rle_decode(uint8_t *out, size_t out_len, const uint8_t *in, size_t in_len)
{
    size_t w = 0;

    for (size_t r = 0; r + 1 < in_len; r += 2) {
        size_t run = in[r];

        if (run > out_len)
            return 0;
        while (run--)
            out[w++] = in[r + 1];
    }
    return w;
}
