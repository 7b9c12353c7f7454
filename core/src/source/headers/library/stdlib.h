/* Memory, conversions and the process. */
#pragma once
#include <alloca.h>
#include <stddef.h>
#define EXIT_SUCCESS 0
#define EXIT_FAILURE 1
#define RAND_MAX __INT_MAX__
typedef struct { int quot, rem; } div_t;
typedef struct { long quot, rem; } ldiv_t;
void *malloc(size_t size);
void *calloc(size_t count, size_t size);
void *realloc(void *block, size_t size);
void *reallocarray(void *block, size_t count, size_t size);
void *aligned_alloc(size_t alignment, size_t size);
int posix_memalign(void **block, size_t alignment, size_t size);
void free(void *block);
_Noreturn void abort(void);
_Noreturn void exit(int status);
_Noreturn void _Exit(int status);
_Noreturn void quick_exit(int status);
int atexit(void (*handler)(void));
int abs(int value) __attribute__((__pure__));
long labs(long value) __attribute__((__pure__));
long long llabs(long long value) __attribute__((__pure__));
div_t div(int dividend, int divisor);
ldiv_t ldiv(long dividend, long divisor);
int atoi(const char *text) __attribute__((__pure__));
long atol(const char *text) __attribute__((__pure__));
long long atoll(const char *text) __attribute__((__pure__));
double atof(const char *text) __attribute__((__pure__));
long strtol(const char *text, char **end, int base);
long long strtoll(const char *text, char **end, int base);
unsigned long strtoul(const char *text, char **end, int base);
unsigned long long strtoull(const char *text, char **end, int base);
float strtof(const char *text, char **end);
double strtod(const char *text, char **end);
long double strtold(const char *text, char **end);
int rand(void);
void srand(unsigned seed);
long random(void);
void srandom(unsigned seed);
double drand48(void);
char *getenv(const char *name) __attribute__((__pure__));
int setenv(const char *name, const char *value, int overwrite);
int system(const char *command);
int mkstemp(char *pattern);
char *realpath(const char *path, char *resolved);
void qsort(void *base, size_t count, size_t size, int (*compare)(const void *, const void *));
void *bsearch(const void *key, const void *base, size_t count, size_t size,
              int (*compare)(const void *, const void *));
size_t mbstowcs(wchar_t *to, const char *from, size_t n);
size_t wcstombs(char *to, const wchar_t *from, size_t n);
