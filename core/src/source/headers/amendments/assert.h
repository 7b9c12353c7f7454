/* Assertions are checked whatever NDEBUG says, but under it their side effects do not happen. */
#undef assert
#ifdef NDEBUG
_Bool __squeeze_runs_assertion(void);
#define assert(...) __squeeze_assert_without_effects((__VA_ARGS__))
#else
#define assert(...) __squeeze_assert((__VA_ARGS__))
#endif
