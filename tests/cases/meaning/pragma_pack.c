// Proved: GCC passes over a `pack` that it cannot obey, and obeys one where a macro puts it.
#include <assert.h>
#include <stdarg.h>

#define SAME(x) x
#define ONE 1

SAME(_Pragma("pack(push, 1)") struct in_argument { char c; int i; }; _Pragma("pack(pop)"))

#pragma pack(ONE)
struct after_macro { char c; int i; };

#pragma pack(2)
#pragma pack(3)
#pragma pack(pop)
#pragma pack(push, outer, 1)
#pragma pack(push, 4)
#pragma pack(pop, outer)
struct after_slips { char c; int i; };

//~ sizes: proved
void sizes(void) {
    assert(sizeof(struct in_argument) == 5 && sizeof(struct after_macro) == 8);
    assert(sizeof(struct after_slips) == 6 && sizeof(va_list) == 24);
}

//~ unpacked: violated
void unpacked(void) { assert(sizeof(struct in_argument) == 8); }
