// On 32-bit x86 a result may keep more digits than its type has, so no float is tracked.
//~ flags: --data-model ILP32
#include <assert.h>

//~ rounds_up: unknown
void rounds_up(float x) { if (x < 1) assert(x + 1 < 2); }
