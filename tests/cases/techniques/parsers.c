// Failures that lie too deep for an unrolling, and need a long or a well-formed text.
#include <stdio.h>
#include <string.h>

//~ formats_a_path: proved
int formats_a_path(const char *name) {
    char path[1024];
    return strlen(name) < 1019 ? sprintf(path, "/etc/%s", name) : -1;
}
//~ formats_a_long_path: violated
int formats_a_long_path(const char *name) {
    char path[1024];
    return strlen(name) < 1020 ? sprintf(path, "/etc/%s", name) : -1; //~ fails bounds
}

#define SCAN(has_four_more)                                                \
    size_t at = 0;                                                         \
    const char *const opening = "{\"key\":[\"";                            \
    for (int i = 0; opening[i]; i++, at++) {                               \
        while (at < n && (s[at] == ' ' || s[at] == '\t' || s[at] == '\n')) \
            at++;                                                          \
        if (at == n || s[at] != opening[i]) return -1;                     \
    }                                                                      \
    for (; at < n && s[at] != '"'; at++) {                                 \
        if (s[at] != '\\') continue;                                       \
        if (++at == n) return -1;                                          \
        switch (s[at]) {                                                   \
        case 'b': case 'f': case 'n': case 'r': case 't': break;           \
        case 'u':                                                          \
            if (!(has_four_more)) return -1;                               \
            for (int i = 0; i < 4; i++) {                                  \
                char c = s[++at];                                          \
                if (!(c >= '0' && c <= '9') && !(c >= 'a' && c <= 'f'))    \
                    return -1;                                             \
            }                                                              \
            break;                                                         \
        default: return -1;                                                \
        }                                                                  \
    }                                                                      \
    return 0

//~ scans_escapes: proved
int scans_escapes(const char *s, size_t n) { SCAN(n - at > 4); }
//~ scans_a_cut_escape: violated
int scans_a_cut_escape(const char *s, size_t n) { SCAN(n - at > 3); }
