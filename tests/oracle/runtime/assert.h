/* Stands in for the system's header, so that a failed assertion ends one run, not the process. */
#undef assert
#define assert(...) ORACLE_ASSERT((void)0, __VA_ARGS__)
#define static_assert _Static_assert
