// GCC's arithmetic that reports overflow.
#include <assert.h>
#include <stddef.h>

//~ total: proved
void total(size_t count) {
    size_t bytes;
    if (!__builtin_mul_overflow(count, 24, &bytes))
        assert(bytes / 24 == count);
}

//~ total_bad: violated
void total_bad(size_t count) {
    size_t bytes;
    __builtin_mul_overflow(count, 24, &bytes);
    assert(bytes >= count);
}

//~ operand_types: proved
void operand_types(void) {
    unsigned result;
    assert(!__builtin_add_overflow(-1, 2, &result) && result == 1);
    assert(__builtin_uadd_overflow(-1, 2, &result) && result == 1);
}

//~ operand_types_bad: violated
void operand_types_bad(void) {
    unsigned char result;
    assert(!__builtin_sub_overflow(1, 2, &result));
}

//~ the_name_gives_the_type: not-proved
void the_name_gives_the_type(void) { int sum; assert(__builtin_uadd_overflow(0x7fffffff, 1, &sum)); }
