/* Assertions, which are checked whatever NDEBUG says. */
#undef assert
#define assert(...) __squeeze_assert((__VA_ARGS__))
#define static_assert _Static_assert
