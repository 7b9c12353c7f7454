/* Common definitions. The prelude declares size_t, ptrdiff_t and wchar_t. */
#pragma once
#define NULL ((void *)0)
#define offsetof(type, member) __builtin_offsetof(type, member)
typedef struct { _Alignas(16) long double __widest; } max_align_t;
