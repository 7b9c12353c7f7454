/* Common definitions. The prelude declares size_t, ptrdiff_t and wchar_t. A library's header asks
   for a part by defining a __need_ macro. */
#if !defined __need_size_t && !defined __need_ptrdiff_t && !defined __need_wchar_t \
    && !defined __need_wint_t && !defined __need_NULL && !defined _STDDEF_H
#define _STDDEF_H
#define __need_NULL
#define offsetof(type, member) __builtin_offsetof(type, member)
#if __STDC_VERSION__ >= 201112L
typedef struct {
#if __SIZEOF_INT__ == 2
    long long __integer;
    char __floating[__SIZEOF_LONG_DOUBLE__];
#elif defined __x86_64__ || defined __i386__
    _Alignas(8) long long __integer;
    long double __floating;
#else
    _Alignas(8) long long __integer;
    _Alignas(__SIZEOF_LONG_DOUBLE__) char __floating[__SIZEOF_LONG_DOUBLE__];
#endif
#if defined __i386__ && !defined __clang__
    _Alignas(16) char __quadruple[16];
#endif
} max_align_t;
#endif
#if __STDC_VERSION__ >= 202311L
#define unreachable() __builtin_unreachable()
#endif
#endif
#ifdef __need_NULL
#define NULL ((void *)0)
#endif
#ifdef __need_wint_t
typedef __WINT_TYPE__ wint_t;
#endif
#undef __need_size_t
#undef __need_ptrdiff_t
#undef __need_wchar_t
#undef __need_wint_t
#undef __need_NULL
