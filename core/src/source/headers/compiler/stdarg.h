/* Variable arguments. A library's header asks for the type alone by defining __need___va_list. */
#ifndef __GNUC_VA_LIST
#define __GNUC_VA_LIST
typedef __builtin_va_list __gnuc_va_list;
#endif
#if !defined __need___va_list && !defined _STDARG_H
#define _STDARG_H
typedef __builtin_va_list va_list;
#define va_start __builtin_va_start
#define va_arg __builtin_va_arg
#define va_end __builtin_va_end
#define __va_copy __builtin_va_copy
#if __STDC_VERSION__ >= 199901L || !defined __STRICT_ANSI__
#define va_copy __builtin_va_copy
#endif
#endif
#undef __need___va_list
