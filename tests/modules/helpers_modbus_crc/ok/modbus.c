#include <stddef.h>
#include <stdint.h>

#define MB_MIN_READ_REQUEST 8u
#define MB_FC_READ_HOLDING  0x03u

static uint16_t read_u16le(const uint8_t *p)
{
    return (uint16_t)(p[0] | (p[1] << 8));
}

static uint16_t swap16(uint16_t v)
{
    return (uint16_t)((v << 8) | (v >> 8));
}

static uint16_t crc16(const uint8_t *p, size_t n)
{
    uint16_t crc = 0xFFFFu;

    while (n-- > 0u) {
        crc ^= *p++;
        for (uint8_t bit = 0u; bit < 8u; bit++) {
            crc = (crc & 1u) ? (uint16_t)((crc >> 1) ^ 0xA001u) : (uint16_t)(crc >> 1);
        }
    }
    return crc;
}

/* Returns the number of registers asked for, or -1. */
int32_t mb_parse_read(const uint8_t *adu, size_t len)
{
    uint16_t quantity;

    if ((len < MB_MIN_READ_REQUEST) || (adu[1] != MB_FC_READ_HOLDING)) {
        return -1;
    }
    quantity = swap16(read_u16le(&adu[4]));
    if (crc16(adu, len - 2u) != read_u16le(&adu[len - 2u])) {
        return -1;
    }
    return quantity;
}
