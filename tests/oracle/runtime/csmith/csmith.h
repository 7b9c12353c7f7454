/* Stands in for Csmith's header, with a checksum that needs no table.
 *
 * With NATIVE_CHECKSUM defined, a program checks itself. Without, it prints its checksum. */
#include <float.h>
#include <limits.h>
#include <stdint.h>

#define STATIC static inline
#define UNDEFINED(value) (value)
#define LOG_INDEX
#define LOG_EXEC
#define FUNC_NAME(name) (safe_##name)
#define UNSAFE_FLOAT
#include "safe_math.h"

int printf(const char *format, ...);
void abort(void);

static uint64_t crc32_context;

static void crc32_gentab(void) {}

/* The factor is odd, so no change in one value is lost. */
static void transparent_crc(uint64_t value, const char *name, int is_printed) {
    crc32_context = crc32_context * 31 + value;
}

#ifdef NATIVE_CHECKSUM
static void platform_main_begin(void) {}

static void platform_main_end(uint64_t checksum, int is_printed) {
    if (checksum != NATIVE_CHECKSUM)
        abort();
}
#else
#include <sys/time.h>

/* Some programs never end. */
static void platform_main_begin(void) {
    setitimer(ITIMER_VIRTUAL, &(struct itimerval){.it_value.tv_usec = 20000}, 0);
}

static void platform_main_end(uint64_t checksum, int is_printed) { printf("%lu\n", checksum); }
#endif
