/* The predefined macros that are the same for every target. */
#define __SQUEEZE__ 1
#define __STDC__ 1
#define __DATE__ "Jan  1 1970"
#define __TIME__ "00:00:00"
#define __TIMESTAMP__ "Thu Jan  1 00:00:00 1970"
#define __NO_INLINE__ 1
#define __PRAGMA_REDEFINE_EXTNAME 1
#if !defined __clang__ || !defined __aarch64__ && !defined __riscv && __SIZEOF_INT__ > 2
#define __REGISTER_PREFIX__
#endif
#define __ORDER_LITTLE_ENDIAN__ 1234
#define __ORDER_BIG_ENDIAN__ 4321
#define __ORDER_PDP_ENDIAN__ 3412
#define __BYTE_ORDER__ __ORDER_LITTLE_ENDIAN__
#define __CHAR_BIT__ 8
#define __SIZEOF_SHORT__ 2
#define __SIZEOF_LONG_LONG__ 8
#define __SIZEOF_FLOAT__ 4
#define __FLT_RADIX__ 2
#define __FINITE_MATH_ONLY__ 0
#define __DECIMAL_DIG__ __LDBL_DECIMAL_DIG__
#define __ATOMIC_RELAXED 0
#define __ATOMIC_CONSUME 1
#define __ATOMIC_ACQUIRE 2
#define __ATOMIC_RELEASE 3
#define __ATOMIC_ACQ_REL 4
#define __ATOMIC_SEQ_CST 5
#ifdef __clang__
#define __BOOL_WIDTH__ 8
#define __LLONG_WIDTH__ 64
#else
#define __GCC_IEC_559 2
#define __GCC_IEC_559_COMPLEX 2
#define __FLT_EVAL_METHOD_TS_18661_3__ __FLT_EVAL_METHOD__
#endif
