/* Mathematics. */
#pragma once
#define M_E 2.718281828459045
#define M_LN2 0.6931471805599453
#define M_PI 3.141592653589793
#define M_PI_2 1.5707963267948966
#define M_SQRT2 1.4142135623730951
#define HUGE_VAL 1e999
#define INFINITY 1e999F
#define NAN (0.0F / 0.0F)
__attribute__((__pure__)) double sin(double x);
__attribute__((__pure__)) float sinf(float x);
__attribute__((__pure__)) double cos(double x);
__attribute__((__pure__)) float cosf(float x);
__attribute__((__pure__)) double tan(double x);
__attribute__((__pure__)) float tanf(float x);
__attribute__((__pure__)) double asin(double x);
__attribute__((__pure__)) float asinf(float x);
__attribute__((__pure__)) double acos(double x);
__attribute__((__pure__)) float acosf(float x);
__attribute__((__pure__)) double atan(double x);
__attribute__((__pure__)) float atanf(float x);
__attribute__((__pure__)) double sinh(double x);
__attribute__((__pure__)) float sinhf(float x);
__attribute__((__pure__)) double cosh(double x);
__attribute__((__pure__)) float coshf(float x);
__attribute__((__pure__)) double tanh(double x);
__attribute__((__pure__)) float tanhf(float x);
__attribute__((__pure__)) double exp(double x);
__attribute__((__pure__)) float expf(float x);
__attribute__((__pure__)) double exp2(double x);
__attribute__((__pure__)) float exp2f(float x);
__attribute__((__pure__)) double log(double x);
__attribute__((__pure__)) float logf(float x);
__attribute__((__pure__)) double log2(double x);
__attribute__((__pure__)) float log2f(float x);
__attribute__((__pure__)) double log10(double x);
__attribute__((__pure__)) float log10f(float x);
__attribute__((__pure__)) double sqrt(double x);
__attribute__((__pure__)) float sqrtf(float x);
__attribute__((__pure__)) double cbrt(double x);
__attribute__((__pure__)) float cbrtf(float x);
__attribute__((__pure__)) double fabs(double x);
__attribute__((__pure__)) float fabsf(float x);
__attribute__((__pure__)) double floor(double x);
__attribute__((__pure__)) float floorf(float x);
__attribute__((__pure__)) double ceil(double x);
__attribute__((__pure__)) float ceilf(float x);
__attribute__((__pure__)) double round(double x);
__attribute__((__pure__)) float roundf(float x);
__attribute__((__pure__)) double trunc(double x);
__attribute__((__pure__)) float truncf(float x);
__attribute__((__pure__)) double rint(double x);
__attribute__((__pure__)) float rintf(float x);
__attribute__((__pure__)) double pow(double x, double y);
__attribute__((__pure__)) float powf(float x, float y);
__attribute__((__pure__)) double atan2(double x, double y);
__attribute__((__pure__)) float atan2f(float x, float y);
__attribute__((__pure__)) double fmod(double x, double y);
__attribute__((__pure__)) float fmodf(float x, float y);
__attribute__((__pure__)) double fmin(double x, double y);
__attribute__((__pure__)) float fminf(float x, float y);
__attribute__((__pure__)) double fmax(double x, double y);
__attribute__((__pure__)) float fmaxf(float x, float y);
__attribute__((__pure__)) double hypot(double x, double y);
__attribute__((__pure__)) float hypotf(float x, float y);
__attribute__((__pure__)) double copysign(double x, double y);
__attribute__((__pure__)) float copysignf(float x, float y);
__attribute__((__pure__)) int isnan(double x), isinf(double x), isfinite(double x), signbit(double x);
__attribute__((__pure__)) long lround(double x), lrint(double x);
__attribute__((__pure__)) double ldexp(double x, int exponent);
double frexp(double x, int *exponent), modf(double x, double *whole);
