#include <assert.h>
#include <stdbool.h>
#include <stddef.h>
#include <string.h>

static bool is_blank(char c)
{
    return c == ' ' || c == '\t';
}

//~ trim_right: proved
size_t trim_right(char *s)
{
    size_t len = strlen(s);

    while (len > 0 && is_blank(s[len - 1]))
        len--;
    s[len] = '\0';
    assert(len == 0 || !is_blank(s[len - 1]));
    return len;
}

//~ count_words: proved
size_t count_words(const char *s)
{
    enum { OUTSIDE, INSIDE } state = OUTSIDE;
    size_t words = 0, i;

    for (i = 0; s[i]; i++) {
        if (is_blank(s[i])) {
            state = OUTSIDE;
        } else if (state == OUTSIDE) {
            state = INSIDE;
            words++;
        }
    }
    assert(words <= i);
    return words;
}

//~ lower_case: proved
/*@ requires \valid(buf + (0 .. len - 1));
    ensures \forall integer k; 0 <= k < len ==> !('A' <= buf[k] <= 'Z');
    ensures \forall integer k; 0 <= k < len && !('A' <= \old(buf[k]) <= 'Z')
              ==> buf[k] == \old(buf[k]); */
void lower_case(char *buf, size_t len)
{
    for (size_t i = 0; i < len; i++)
        if (buf[i] >= 'A' && buf[i] <= 'Z')
            buf[i] += 'a' - 'A';
}

//~ unescape: violated
void unescape(char *s)
{
    char *out = s;

    while (*s) {
        if (*s == '\\')
            s++;
        *out++ = *s++;
    }
    *out = '\0';
}

//~ parse_unsigned: proved
bool parse_unsigned(const char *buf, size_t len, unsigned *out)
{
    const char *p = buf, *end = buf + len;
    unsigned value = 0;

    while (p < end && *p >= '0' && *p <= '9')
        value = value * 10 + (unsigned)(*p++ - '0');
    if (p == buf)
        return false;
    *out = value;
    return true;
}

//~ base_name: violated
const char *base_name(const char *path)
{
    const char *base = path;

    for (const char *p = path; *p; p++)
        if (*p == '/')
            base = p;
    for (const char *p = base; *p; p++)
        assert(*p != '/');
    return base;
}
