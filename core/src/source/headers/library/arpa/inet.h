/* The byte order of networks. */
#pragma once
#include <stdint.h>
__attribute__((__pure__)) uint16_t htons(uint16_t value), ntohs(uint16_t value);
__attribute__((__pure__)) uint32_t htonl(uint32_t value), ntohl(uint32_t value);
