#ifndef BOARD_H
#define BOARD_H

#include <stdbool.h>
#include <stdint.h>

#define PORT_COUNT    3u
#define PINS_PER_PORT 16u
#define PIN_COUNT     (PORT_COUNT * PINS_PER_PORT)

bool pin_exists(uint8_t pin);
uint8_t pin_port(uint8_t pin);
uint16_t pin_mask(uint8_t pin);

void gpio_write(uint8_t pin, bool level);

#endif
