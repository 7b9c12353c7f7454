#include <stddef.h>

#if defined(__GNUC__) || defined(__clang__)
#define NO_EFFECTS __attribute__((pure))
#define EXPORTED __attribute__((visibility("default")))
#elif defined(_MSC_VER)
#define NO_EFFECTS
#define EXPORTED __declspec(dllexport)
#else
#error "this compiler is not known"
#endif

EXPORTED NO_EFFECTS int rises_broken(const int *v, size_t n) {
    for (size_t i = 0; i < n; i++)
        if (v[i] > v[i + 1])
            return 0;
    return 1;
}

EXPORTED NO_EFFECTS int rises_mended(const int *v, size_t n) {
    for (size_t i = 0; i + 1 < n; i++)
        if (v[i] > v[i + 1])
            return 0;
    return 1;
}
//~ rises_broken: violated
//~ rises_mended: proved
