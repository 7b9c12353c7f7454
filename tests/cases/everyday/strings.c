#include <assert.h>
#include <stdbool.h>
#include <stddef.h>
#include <string.h>

//~ str_length: proved
size_t str_length(const char *s)
{
    const char *start = s;

    while (*s)
        s++;
    return (size_t)(s - start);
}

//~ str_compare: proved
int str_compare(const char *a, const char *b)
{
    while (*a && *a == *b) {
        a++;
        b++;
    }
    return (unsigned char)*a - (unsigned char)*b;
}

//~ str_copy: proved
/*@ requires size > 0 && \valid(dst + (0 .. size - 1));
    ensures \result < size && dst[\result] == 0;
    ensures \forall integer k; 0 <= k < \result ==> dst[k] == src[k]; */
size_t str_copy(char *dst, size_t size, const char *src)
{
    size_t i;

    for (i = 0; i < size - 1 && src[i] != '\0'; i++)
        dst[i] = src[i];
    dst[i] = '\0';
    return i;
}

//~ set_label: violated
/*@ requires size > 0 && \valid(dst + (0 .. size - 1));
    ensures \exists integer k; 0 <= k < size && dst[k] == 0; */
void set_label(char *dst, size_t size, const char *src)
{
    strncpy(dst, src, size);
}

//~ ends_with: proved
bool ends_with(const char *s, const char *suffix)
{
    size_t have = strlen(s), want = strlen(suffix);

    if (want > have)
        return false;
    return memcmp(s + have - want, suffix, want) == 0;
}

//~ chomp: violated
void chomp(char *line)
{
    size_t len = strlen(line);

    if (line[len - 1] == '\n')
        line[len - 1] = '\0';
}

//~ digit_span: proved
size_t digit_span(const char *s)
{
    size_t n = 0;

    while (s[n] >= '0' && s[n] <= '9')
        n++;
    for (size_t k = 0; k < n; k++)
        assert(s[k] != '\0' && s[k] != '-');
    return n;
}
