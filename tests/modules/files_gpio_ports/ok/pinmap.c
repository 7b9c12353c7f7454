#include "board.h"

bool pin_exists(uint8_t pin) { return pin < PIN_COUNT; }

uint8_t pin_port(uint8_t pin) { return pin / PINS_PER_PORT; }

uint16_t pin_mask(uint8_t pin) { return (uint16_t)(1u << (pin % PINS_PER_PORT)); }
