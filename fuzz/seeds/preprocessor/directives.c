#include "self.h"
#include <stddef.h>
#pragma pack(push, 2)
#define F(a, ...) a ## __VA_ARGS__ #a __VA_OPT__(,) _Pragma("once")
#if __has_include(<a.h>) || defined(F) && 'é' << 2
# 3 "a.c" 3
//@ assert F(1, 2) ∀ \x 0..1;
// @squeezer base 1
#elif 1 ? 2 : 3
#endif
