/* Integer types of given widths: the library's, or else the compiler's. */
#pragma once
#if __STDC_HOSTED__ && __has_include_next(<stdint.h>)
#include_next <stdint.h>
#else
#include <__stdint.h>
#endif
