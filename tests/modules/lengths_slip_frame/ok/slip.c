#include <stdint.h>

#define SLIP_END     0xC0
#define SLIP_ESC     0xDB
#define SLIP_ESC_END 0xDC
#define SLIP_ESC_ESC 0xDD
#define MAX_PAYLOAD  6

static uint8_t frame[2 * MAX_PAYLOAD + 2];
static unsigned frame_len;

unsigned slip_stuff(uint8_t *dst, const uint8_t *src, uint8_t len)
{
    unsigned w = 0;

    dst[w++] = SLIP_END;
    for (uint8_t r = 0; r < len; r++) {
        switch (src[r]) {
        case SLIP_END:
            dst[w++] = SLIP_ESC;
            dst[w++] = SLIP_ESC_END;
            break;
        case SLIP_ESC:
            dst[w++] = SLIP_ESC;
            dst[w++] = SLIP_ESC_ESC;
            break;
        default:
            dst[w++] = src[r];
        }
    }
    dst[w++] = SLIP_END;
    return w;
}

int radio_queue(const uint8_t *payload, uint8_t len)
{
    if (len > MAX_PAYLOAD)
        return -1;
    frame_len = slip_stuff(frame, payload, len);
    return (int)frame_len;
}
