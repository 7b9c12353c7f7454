/* What every file sees before its first line. */
#define __STDC__ 1
#define __STDC_HOSTED__ 1
#define __SQUEEZE__ 1
#define __unix__ 1
#define __linux__ 1
#define __DATE__ "Jan  1 1970"
#define __TIME__ "00:00:00"
#define __ORDER_LITTLE_ENDIAN__ 1234
#define __ORDER_BIG_ENDIAN__ 4321
#define __BYTE_ORDER__ 1234
#define __extension__
#define __CHAR_BIT__ 8
#define __SCHAR_MAX__ 127
#define __SHRT_MAX__ 32767
#define __INT_MAX__ 2147483647
#define __LONG_LONG_MAX__ 9223372036854775807LL
#define __SIZEOF_SHORT__ 2
#define __SIZEOF_INT__ 4
#define __SIZEOF_LONG_LONG__ 8
#define __SIZEOF_LONG__ __SIZEOF_POINTER__
#define __SIZEOF_SIZE_T__ __SIZEOF_POINTER__
#ifdef __LP64__
#define _LP64 1
#define __SIZEOF_POINTER__ 8
#define __LONG_MAX__ 9223372036854775807L
#define __PTRDIFF_MAX__ 9223372036854775807L
#define __SIZE_MAX__ 18446744073709551615UL
#define __PTRDIFF_TYPE__ long
#define __INT64_TYPE__ long
#else
#define __SIZEOF_POINTER__ 4
#define __LONG_MAX__ 2147483647L
#define __PTRDIFF_MAX__ 2147483647
#define __SIZE_MAX__ 4294967295U
#define __PTRDIFF_TYPE__ int
#define __INT64_TYPE__ long long
#endif
#define __SIZE_TYPE__ unsigned __PTRDIFF_TYPE__
#define __INTPTR_TYPE__ __PTRDIFF_TYPE__
#define __UINTPTR_TYPE__ __SIZE_TYPE__

typedef void *__builtin_va_list;
#define __builtin_va_start(list, ...) ((void)((list) = __builtin_va_arg(list, void *)))
#define __builtin_va_copy(to, from) ((void)((to) = (from)))
#define __builtin_va_end(list) ((void)0)

/* A missing header may have been the source of these. A program can declare them otherwise. */
typedef _Bool bool;
typedef __SIZE_TYPE__ size_t, uintptr_t;
typedef __PTRDIFF_TYPE__ ptrdiff_t, ssize_t, intptr_t;
typedef __WCHAR_TYPE__ wchar_t;
typedef int int32_t;
typedef signed char int8_t;
typedef short int16_t;
typedef __INT64_TYPE__ int64_t;
typedef unsigned char uint8_t;
typedef unsigned short uint16_t;
typedef unsigned uint32_t;
typedef unsigned __INT64_TYPE__ uint64_t;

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
uint16_t __builtin_bswap16(uint16_t) __attribute__((__pure__));
uint32_t __builtin_bswap32(uint32_t) __attribute__((__pure__));
uint64_t __builtin_bswap64(uint64_t) __attribute__((__pure__));

/* Frama-C's library has these, so its users' contracts expect them. */
/*@ predicate valid_read_string(char *s) =
      \exists integer k; 0 <= k && \valid_read(s + (0 .. k)) && s[k] == 0;
    predicate valid_string(char *s) =
      \exists integer k; 0 <= k && \valid(s + (0 .. k)) && s[k] == 0; */
;
