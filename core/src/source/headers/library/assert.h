/* Assertions. The amendment of this name defines assert. */
#define static_assert _Static_assert
