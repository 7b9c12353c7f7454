/* Line discipline for the debug console. */
#include <stdbool.h>
#include <stdint.h>

#define LINE_MAX_CHARS 48u
#define ASCII_BS       0x08u

static uint8_t line_buf[LINE_MAX_CHARS + 1u];
static uint8_t line_len;
static bool    line_ready;

void uart_rx_isr(uint8_t ch)
{
    if (line_ready) {
        return; /* the main loop has not fetched the last line yet */
    }
    if (ch == (uint8_t)'\r') {
        line_buf[line_len] = 0u;
        line_ready = true;
    } else if (ch == ASCII_BS) {
        if (line_len > 0u) {
            line_len--;
        }
    } else if (line_len != LINE_MAX_CHARS) {
        line_buf[line_len] = ch;
        line_len++;
    }
}

uint8_t console_fetch(uint8_t *dst, uint8_t size)
{
    uint8_t i = 0u;

    if (line_ready) {
        while ((i < line_len) && (i < size)) {
            dst[i] = line_buf[i];
            i++;
        }
        line_len = 0u;
        line_ready = false;
    }
    return i;
}
