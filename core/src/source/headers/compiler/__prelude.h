/* What every file sees before its first line. */
#define __extension__

/* A `va_list` holds a cursor, which steps from one argument to the next. */
struct __va_argument { char __mark; } *__squeeze_first_argument(void);
void __squeeze_argument_at(struct __va_argument *);
#ifdef __x86_64__
typedef struct __va_list_tag { struct __va_argument *__next; __SIZE_TYPE__ __areas[2]; } __builtin_va_list[1];
#define __squeeze_cursor(list) (list)->__next
#else
typedef struct __va_argument *__builtin_va_list;
#define __squeeze_cursor(list) (list)
#endif
#define __builtin_va_start(list, ...) ((void)(__squeeze_cursor(list) = __squeeze_first_argument()))
#define __builtin_va_arg(list, ...) __builtin_va_arg(__squeeze_cursor(list)++, __VA_ARGS__)
#define __builtin_va_copy(to, from) ((void)(__squeeze_cursor(to) = __squeeze_cursor(from)))
#define __builtin_va_end(list) ((void)(list))

/* A missing header may have been the source of these. A program can declare them otherwise. */
typedef _Bool bool;
typedef __SIZE_TYPE__ size_t, uintptr_t;
typedef __PTRDIFF_TYPE__ ptrdiff_t, ssize_t, intptr_t;
typedef __WCHAR_TYPE__ wchar_t;
typedef __INT32_TYPE__ int32_t;
typedef signed char int8_t;
typedef __INT16_TYPE__ int16_t;
typedef __INT64_TYPE__ int64_t;
typedef unsigned char uint8_t;
typedef __UINT16_TYPE__ uint16_t;
typedef __UINT32_TYPE__ uint32_t;
typedef __UINT64_TYPE__ uint64_t;

/* As in GCC, these also give the type of a library function that is called undeclared. */
_Noreturn void __builtin_abort(void), __builtin_exit(int), __builtin_trap(void);
void __builtin_unreachable(void), __builtin_free(void *);
void *__builtin_malloc(size_t), *__builtin_calloc(size_t, size_t);
void *__builtin_realloc(void *, size_t), *__builtin_alloca(size_t);
void *__builtin_memcpy(void *, const void *, size_t);
void *__builtin_memmove(void *, const void *, size_t);
void *__builtin_memset(void *, int, size_t), *__builtin_memchr(const void *, int, size_t);
int __builtin_memcmp(const void *, const void *, size_t);
size_t __builtin_strlen(const char *);
int __builtin_strcmp(const char *, const char *);
int __builtin_strncmp(const char *, const char *, size_t);
char *__builtin_strcpy(char *, const char *), *__builtin_strncpy(char *, const char *, size_t);
char *__builtin_strcat(char *, const char *), *__builtin_strchr(const char *, int);
char *__builtin_strncat(char *, const char *, size_t), *__builtin_strrchr(const char *, int);
char *__builtin_strstr(const char *, const char *), *__builtin_strpbrk(const char *, const char *);
char *__builtin_strdup(const char *), *__builtin_strndup(const char *, size_t);
char *__builtin_stpcpy(char *, const char *);
void *__builtin_mempcpy(void *, const void *, size_t), __builtin_bzero(void *, size_t);
size_t __builtin_strnlen(const char *, size_t), __builtin_strspn(const char *, const char *);
size_t __builtin_strcspn(const char *, const char *);
int __builtin_printf(const char *, ...), __builtin_sprintf(char *, const char *, ...);
int __builtin_snprintf(char *, size_t, const char *, ...);
int __builtin_puts(const char *), __builtin_putchar(int);
__attribute__((__pure__)) int __builtin_abs(int);
__attribute__((__pure__)) long __builtin_labs(long);
__attribute__((__pure__)) long long __builtin_llabs(long long);
__attribute__((__pure__)) double __builtin_fabs(double), __builtin_sqrt(double),
    __builtin_floor(double), __builtin_ceil(double), __builtin_round(double),
    __builtin_pow(double, double), __builtin_log(double), __builtin_exp(double);
__attribute__((__pure__)) int __builtin_isnan(double), __builtin_isinf(double),
    __builtin_isinf_sign(double), __builtin_isfinite(double), __builtin_isnormal(double),
    __builtin_signbit(double), __builtin_fpclassify(int, int, int, int, int, double),
    __builtin_isgreater(double, double), __builtin_isgreaterequal(double, double),
    __builtin_isless(double, double), __builtin_islessequal(double, double),
    __builtin_islessgreater(double, double), __builtin_isunordered(double, double);
__attribute__((__pure__)) void *__builtin_return_address(unsigned), *__builtin_frame_address(unsigned);
#define __builtin_huge_val() 1e999
#define __builtin_huge_valf() 1e999F
#define __builtin_inf() 1e999
#define __builtin_inff() 1e999F
#define __builtin_nan(payload) (0.0 / 0.0)
#define __builtin_nanf(payload) (0.0F / 0.0F)
#define __builtin_prefetch(address, ...) ((void)(address))
#define __builtin_expect_with_probability(value, expected, odds) __builtin_expect(value, expected)
uint16_t __builtin_bswap16(uint16_t) __attribute__((__pure__));
uint32_t __builtin_bswap32(uint32_t) __attribute__((__pure__));
uint64_t __builtin_bswap64(uint64_t) __attribute__((__pure__));

/* Extensions of C are rewritten with these, which have built-in meanings. */
_Bool __squeeze_fails_spuriously(void);
void __squeeze_assembly(), __squeeze_unread_ghost_code();

/* Frama-C's library has these, so its users' contracts expect them. */
/*@ predicate valid_read_string(char *s) =
      \exists integer k; 0 <= k && \valid_read(s + (0 .. k)) && s[k] == 0;
    predicate valid_string(char *s) =
      \exists integer k; 0 <= k && \valid(s + (0 .. k)) && s[k] == 0;
    logic integer strlen(char *s) = *s == 0 ? 0 : 1 + strlen(s + 1); */

/* These have built-in meanings. */
/*@ logic char *\base_addr(void *p);
    logic integer \offset(void *p);
    logic integer \block_length(void *p); */
;
