#ifndef _STDATOMIC_H
#define _STDATOMIC_H
#ifdef __clang__
#include <stddef.h>
#include <stdint.h>
#endif

typedef enum memory_order {
    memory_order_relaxed = __ATOMIC_RELAXED,
    memory_order_consume = __ATOMIC_CONSUME,
    memory_order_acquire = __ATOMIC_ACQUIRE,
    memory_order_release = __ATOMIC_RELEASE,
    memory_order_acq_rel = __ATOMIC_ACQ_REL,
    memory_order_seq_cst = __ATOMIC_SEQ_CST
} memory_order;

typedef _Atomic _Bool atomic_bool;
typedef _Atomic char atomic_char;
typedef _Atomic signed char atomic_schar;
typedef _Atomic unsigned char atomic_uchar;
typedef _Atomic short atomic_short;
typedef _Atomic unsigned short atomic_ushort;
typedef _Atomic int atomic_int;
typedef _Atomic unsigned atomic_uint;
typedef _Atomic long atomic_long;
typedef _Atomic unsigned long atomic_ulong;
typedef _Atomic long long atomic_llong;
typedef _Atomic unsigned long long atomic_ullong;
typedef _Atomic __CHAR16_TYPE__ atomic_char16_t;
typedef _Atomic __CHAR32_TYPE__ atomic_char32_t;
typedef _Atomic __WCHAR_TYPE__ atomic_wchar_t;
typedef _Atomic __INT_LEAST8_TYPE__ atomic_int_least8_t;
typedef _Atomic __UINT_LEAST8_TYPE__ atomic_uint_least8_t;
typedef _Atomic __INT_LEAST16_TYPE__ atomic_int_least16_t;
typedef _Atomic __UINT_LEAST16_TYPE__ atomic_uint_least16_t;
typedef _Atomic __INT_LEAST32_TYPE__ atomic_int_least32_t;
typedef _Atomic __UINT_LEAST32_TYPE__ atomic_uint_least32_t;
typedef _Atomic __INT_LEAST64_TYPE__ atomic_int_least64_t;
typedef _Atomic __UINT_LEAST64_TYPE__ atomic_uint_least64_t;
typedef _Atomic __INT_FAST8_TYPE__ atomic_int_fast8_t;
typedef _Atomic __UINT_FAST8_TYPE__ atomic_uint_fast8_t;
typedef _Atomic __INT_FAST16_TYPE__ atomic_int_fast16_t;
typedef _Atomic __UINT_FAST16_TYPE__ atomic_uint_fast16_t;
typedef _Atomic __INT_FAST32_TYPE__ atomic_int_fast32_t;
typedef _Atomic __UINT_FAST32_TYPE__ atomic_uint_fast32_t;
typedef _Atomic __INT_FAST64_TYPE__ atomic_int_fast64_t;
typedef _Atomic __UINT_FAST64_TYPE__ atomic_uint_fast64_t;
typedef _Atomic __INTPTR_TYPE__ atomic_intptr_t;
typedef _Atomic __UINTPTR_TYPE__ atomic_uintptr_t;
typedef _Atomic __SIZE_TYPE__ atomic_size_t;
typedef _Atomic __PTRDIFF_TYPE__ atomic_ptrdiff_t;
typedef _Atomic __INTMAX_TYPE__ atomic_intmax_t;
typedef _Atomic __UINTMAX_TYPE__ atomic_uintmax_t;
typedef struct { atomic_bool __is_set; } atomic_flag;

/* Every 64-bit processor has the instructions for these sizes. */
#ifdef __LP64__
#define __SQUEEZE_LOCK_FREE(of_compiler) 2
#else
#define __SQUEEZE_LOCK_FREE(of_compiler) of_compiler
#endif
#define ATOMIC_BOOL_LOCK_FREE __SQUEEZE_LOCK_FREE(__GCC_ATOMIC_BOOL_LOCK_FREE)
#define ATOMIC_CHAR_LOCK_FREE __SQUEEZE_LOCK_FREE(__GCC_ATOMIC_CHAR_LOCK_FREE)
#define ATOMIC_CHAR16_T_LOCK_FREE __SQUEEZE_LOCK_FREE(__GCC_ATOMIC_CHAR16_T_LOCK_FREE)
#define ATOMIC_CHAR32_T_LOCK_FREE __SQUEEZE_LOCK_FREE(__GCC_ATOMIC_CHAR32_T_LOCK_FREE)
#define ATOMIC_WCHAR_T_LOCK_FREE __SQUEEZE_LOCK_FREE(__GCC_ATOMIC_WCHAR_T_LOCK_FREE)
#define ATOMIC_SHORT_LOCK_FREE __SQUEEZE_LOCK_FREE(__GCC_ATOMIC_SHORT_LOCK_FREE)
#define ATOMIC_INT_LOCK_FREE __SQUEEZE_LOCK_FREE(__GCC_ATOMIC_INT_LOCK_FREE)
#define ATOMIC_LONG_LOCK_FREE __SQUEEZE_LOCK_FREE(__GCC_ATOMIC_LONG_LOCK_FREE)
#define ATOMIC_LLONG_LOCK_FREE __SQUEEZE_LOCK_FREE(__GCC_ATOMIC_LLONG_LOCK_FREE)
#define ATOMIC_POINTER_LOCK_FREE __SQUEEZE_LOCK_FREE(__GCC_ATOMIC_POINTER_LOCK_FREE)

#define ATOMIC_FLAG_INIT { 0 }
#define ATOMIC_VAR_INIT(value) (value)
#define kill_dependency(value) (value)
#define atomic_thread_fence(order) __atomic_thread_fence(order)
#define atomic_signal_fence(order) __atomic_signal_fence(order)
#define atomic_is_lock_free(object) __atomic_is_lock_free(sizeof *(object), 0)

/* An operand may be a compound literal, whose commas the preprocessor takes to part arguments. */
#define atomic_init(...) __c11_atomic_init(__VA_ARGS__)
#define atomic_load_explicit(...) __c11_atomic_load(__VA_ARGS__)
#define atomic_store_explicit(...) __c11_atomic_store(__VA_ARGS__)
#define atomic_exchange_explicit(...) __c11_atomic_exchange(__VA_ARGS__)
#define atomic_compare_exchange_strong_explicit(...) __c11_atomic_compare_exchange_strong(__VA_ARGS__)
#define atomic_compare_exchange_weak_explicit(...) __c11_atomic_compare_exchange_weak(__VA_ARGS__)
#define atomic_flag_test_and_set_explicit(flag, order) __c11_atomic_exchange(&(flag)->__is_set, 1, order)
#define atomic_flag_clear_explicit(flag, order) __c11_atomic_store(&(flag)->__is_set, 0, order)

/* Against the standard, GCC adds bytes to an atomic pointer, and not elements. */
#ifdef __clang__
#define atomic_fetch_add_explicit(...) __c11_atomic_fetch_add(__VA_ARGS__)
#define atomic_fetch_sub_explicit(...) __c11_atomic_fetch_sub(__VA_ARGS__)
#else
#define atomic_fetch_add_explicit(...) __atomic_fetch_add(__VA_ARGS__)
#define atomic_fetch_sub_explicit(...) __atomic_fetch_sub(__VA_ARGS__)
#endif
#define atomic_fetch_and_explicit(...) __atomic_fetch_and(__VA_ARGS__)
#define atomic_fetch_or_explicit(...) __atomic_fetch_or(__VA_ARGS__)
#define atomic_fetch_xor_explicit(...) __atomic_fetch_xor(__VA_ARGS__)

#define atomic_load(...) atomic_load_explicit(__VA_ARGS__, __ATOMIC_SEQ_CST)
#define atomic_store(...) atomic_store_explicit(__VA_ARGS__, __ATOMIC_SEQ_CST)
#define atomic_exchange(...) atomic_exchange_explicit(__VA_ARGS__, __ATOMIC_SEQ_CST)
#define atomic_compare_exchange_strong(...) \
    atomic_compare_exchange_strong_explicit(__VA_ARGS__, __ATOMIC_SEQ_CST, __ATOMIC_SEQ_CST)
#define atomic_compare_exchange_weak(...) \
    atomic_compare_exchange_weak_explicit(__VA_ARGS__, __ATOMIC_SEQ_CST, __ATOMIC_SEQ_CST)
#define atomic_flag_test_and_set(...) atomic_flag_test_and_set_explicit(__VA_ARGS__, __ATOMIC_SEQ_CST)
#define atomic_flag_clear(...) atomic_flag_clear_explicit(__VA_ARGS__, __ATOMIC_SEQ_CST)
#define atomic_fetch_add(...) atomic_fetch_add_explicit(__VA_ARGS__, __ATOMIC_SEQ_CST)
#define atomic_fetch_sub(...) atomic_fetch_sub_explicit(__VA_ARGS__, __ATOMIC_SEQ_CST)
#define atomic_fetch_and(...) atomic_fetch_and_explicit(__VA_ARGS__, __ATOMIC_SEQ_CST)
#define atomic_fetch_or(...) atomic_fetch_or_explicit(__VA_ARGS__, __ATOMIC_SEQ_CST)
#define atomic_fetch_xor(...) atomic_fetch_xor_explicit(__VA_ARGS__, __ATOMIC_SEQ_CST)
#endif
