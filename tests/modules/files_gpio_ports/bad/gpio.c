#include "board.h"

static uint16_t output_latch[PORT_COUNT];

void gpio_write(uint8_t pin, bool level)
{
    if (!pin_exists(pin)) {
        return;
    }
    if (level) {
        output_latch[pin_port(pin)] |= pin_mask(pin);
    } else {
        output_latch[pin_port(pin)] &= (uint16_t)~pin_mask(pin);
    }
}
