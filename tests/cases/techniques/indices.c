/* Bounds that need more than a counter's range. */
#include <assert.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

//~ escape: proved
/*@ requires \valid_read(in + (0 .. n - 1)) && \valid(out + (0 .. 2 * n)); */
size_t escape(char *out, const char *in, size_t n) {
    size_t w = 0;
    for (size_t r = 0; r < n; r++) {
        if (in[r] == '"' || in[r] == '\\')
            out[w++] = '\\';
        out[w++] = in[r];
    }
    out[w] = '\0';
    return w;
}

//~ escape_broken: violated
/*@ requires \valid_read(in + (0 .. n - 1)) && \valid(out + (0 .. 2 * n - 1)); */
size_t escape_broken(char *out, const char *in, size_t n) {
    size_t w = 0;
    for (size_t r = 0; r < n; r++) {
        if (in[r] == '"' || in[r] == '\\')
            out[w++] = '\\';
        out[w++] = in[r];
    }
    out[w] = '\0';
    return w;
}

//~ in_groups_of_three: proved
/*@ requires \valid_read(in + (0 .. n - 1)) && \valid(out + (0 .. 4 * ((n + 2) / 3) - 1)); */
size_t in_groups_of_three(char *out, const uint8_t *in, size_t n) {
    size_t w = 0;
    for (size_t r = 0; r < n; r += 3) {
        uint32_t group = (uint32_t)in[r] << 16;
        if (r + 1 < n)
            group |= (uint32_t)in[r + 1] << 8;
        if (r + 2 < n)
            group |= in[r + 2];
        for (int shift = 18; shift >= 0; shift -= 6)
            out[w++] = (char)('0' + (group >> shift & 63));
    }
    return w;
}

//~ in_groups_of_three_broken: violated
/*@ requires \valid_read(in + (0 .. n - 1)) && \valid(out + (0 .. 4 * ((n + 2) / 3) - 1)); */
size_t in_groups_of_three_broken(char *out, const uint8_t *in, size_t n) {
    size_t w = 0;
    for (size_t r = 0; r < n; r += 3) {
        uint32_t group = (uint32_t)in[r] << 16;
        if (r + 1 < n)
            group |= (uint32_t)in[r + 1] << 8;
        if (r + 1 < n)
            group |= in[r + 2];
        for (int shift = 18; shift >= 0; shift -= 6)
            out[w++] = (char)('0' + (group >> shift & 63));
    }
    return w;
}

//~ percent_encode: proved
/*@ requires \valid_read(in + (0 .. n - 1)) && \valid(out + (0 .. 3 * n - 1)); */
size_t percent_encode(char *out, const uint8_t *in, size_t n) {
    char *w = out;
    for (const uint8_t *end = in + n; in < end; in++) {
        if (*in > 32 && *in < 127) {
            *w++ = (char)*in;
        } else {
            *w++ = '%';
            *w++ = "0123456789ABCDEF"[*in >> 4];
            *w++ = "0123456789ABCDEF"[*in & 15];
        }
    }
    return (size_t)(w - out);
}

//~ percent_encode_broken: violated
/*@ requires \valid_read(in + (0 .. n - 1)) && \valid(out + (0 .. 3 * n - 1)); */
size_t percent_encode_broken(char *out, const uint8_t *in, size_t n) {
    char *w = out;
    for (const uint8_t *end = in + n; in < end; in++) {
        if (*in > 32 && *in < 127) {
            *w++ = (char)*in;
        } else {
            *w++ = '%';
            *w++ = "0123456789ABCDEF"[*in >> 4];
            *w++ = "0123456789ABCDEF"[*in & 31];
        }
    }
    return (size_t)(w - out);
}

//~ sift_down: proved
void sift_down(int *heap, size_t n, size_t at) {
    while (at < n / 2) {
        size_t child = 2 * at + 1;
        if (child + 1 < n && heap[child + 1] > heap[child])
            child++;
        if (heap[at] >= heap[child])
            break;
        int t = heap[at];
        heap[at] = heap[child];
        heap[child] = t;
        at = child;
    }
}

//~ sift_down_broken: violated
void sift_down_broken(int *heap, size_t n, size_t at) {
    while (at < n / 2) {
        size_t child = 2 * at + 1;
        if (child < n && heap[child + 1] > heap[child])
            child++;
        if (heap[at] >= heap[child])
            break;
        int t = heap[at];
        heap[at] = heap[child];
        heap[child] = t;
        at = child;
    }
}

//~ probe: proved
size_t probe(size_t capacity, const int slots[capacity], size_t hash) {
    assert(capacity > 0);
    size_t at = hash % capacity;
    for (size_t tries = 0; tries < capacity && slots[at] != 0; tries++)
        at = (at + 1) % capacity;
    return at;
}

//~ probe_broken: violated
size_t probe_broken(size_t capacity, const int slots[capacity], size_t hash) {
    assert(capacity > 0);
    size_t at = hash % capacity;
    for (size_t tries = 0; tries < capacity && slots[at] != 0; tries++)
        at = at % capacity + 1;
    return at;
}

//~ decimal: proved
int decimal(uint32_t value, char out[static 11]) {
    char digits[10];
    int count = 0;
    do {
        digits[count++] = (char)('0' + value % 10);
        value /= 10;
    } while (value);
    for (int i = 0; i < count; i++)
        out[i] = digits[count - 1 - i];
    out[count] = '\0';
    return count;
}

//~ decimal_broken: violated
int decimal_broken(uint32_t value, char out[static 11]) {
    char digits[9];
    int count = 0;
    do {
        digits[count++] = (char)('0' + value % 10);
        value /= 10;
    } while (value);
    for (int i = 0; i < count; i++)
        out[i] = digits[count - 1 - i];
    out[count] = '\0';
    return count;
}

//~ squeeze_spaces: proved
void squeeze_spaces(char *s) {
    char *w = s;
    while (*s) {
        *w++ = *s;
        if (*s++ == ' ')
            while (*s == ' ')
                s++;
    }
    *w = '\0';
}

//~ squeeze_spaces_broken: violated
void squeeze_spaces_broken(char *s) {
    char *w = s;
    while (*s) {
        *w++ = *s;
        if (*s++ == ' ')
            while (*s == ' ')
                s += 2;
    }
    *w = '\0';
}

//~ find: proved
const char *find(const char *text, const char *word) {
    for (; *text; text++) {
        size_t k = 0;
        while (word[k] && text[k] == word[k])
            k++;
        if (!word[k])
            return text;
    }
    return NULL;
}

//~ find_broken: violated
const char *find_broken(const char *text, const char *word) {
    for (; *text; text++) {
        size_t k = 0;
        while (text[k] == word[k])
            k++;
        if (!word[k])
            return text;
    }
    return NULL;
}

//~ repeat_twice: proved
char *repeat_twice(const char *s) {
    size_t n = strlen(s);
    char *both = malloc(2 * n + 1);
    if (!both)
        return NULL;
    strcpy(both, s);
    strcat(both, s);
    return both;
}

//~ repeat_twice_broken: violated
char *repeat_twice_broken(const char *s) {
    size_t n = strlen(s);
    char *both = malloc(2 * n + (n == 0));
    if (!both)
        return NULL;
    strcpy(both, s);
    strcat(both, s);
    return both;
}

//~ count_then_collect: proved
size_t count_then_collect(const int *a, size_t n) {
    size_t wanted = 0, filled = 0;
    for (size_t i = 0; i < n; i++)
        wanted += a[i] > 0;
    int *positive = malloc(wanted * sizeof *positive);
    if (!positive)
        return 0;
    for (size_t i = 0; i < n; i++)
        if (a[i] > 0)
            positive[filled++] = a[i];
    free(positive);
    return filled;
}

//~ count_then_collect_broken: violated
size_t count_then_collect_broken(const int *a, size_t n) {
    size_t wanted = 0, filled = 0;
    for (size_t i = 0; i < n; i++)
        wanted += a[i] > 0;
    int *positive = malloc(wanted * sizeof *positive);
    if (!positive)
        return 0;
    for (size_t i = 0; i < n; i++)
        if (a[i] >= 0)
            positive[filled++] = a[i];
    free(positive);
    return filled;
}

//~ balanced: proved
bool balanced(const char *s) {
    char stack[64];
    size_t depth = 0;
    for (; *s; s++) {
        if (*s == '(' || *s == '[') {
            if (depth == sizeof stack)
                return false;
            stack[depth++] = *s == '(' ? ')' : ']';
        } else if (*s == ')' || *s == ']') {
            if (depth == 0 || stack[--depth] != *s)
                return false;
        }
    }
    return depth == 0;
}

//~ balanced_broken: violated
bool balanced_broken(const char *s) {
    char stack[64];
    size_t depth = 0;
    for (; *s; s++) {
        if (*s == '(' || *s == '[') {
            if (depth > sizeof stack)
                return false;
            stack[depth++] = *s == '(' ? ')' : ']';
        } else if (*s == ')' || *s == ']') {
            if (depth == 0 || stack[--depth] != *s)
                return false;
        }
    }
    return depth == 0;
}

//~ read_varint: proved
size_t read_varint(const uint8_t *in, size_t n, uint64_t *value) {
    *value = 0;
    for (size_t i = 0, shift = 0; i < n && shift < 64; i++, shift += 7) {
        *value |= (uint64_t)(in[i] & 127) << shift;
        if (in[i] < 128) {
            assert(i < 10);
            return i + 1;
        }
    }
    return 0;
}

//~ read_varint_broken: violated
size_t read_varint_broken(const uint8_t *in, size_t n, uint64_t *value) {
    *value = 0;
    for (size_t i = 0, shift = 0; i < n && shift < 64; i++, shift += 7) {
        *value |= (uint64_t)(in[i] & 127) << shift;
        if (in[i] < 128) {
            assert(i < 9);
            return i + 1;
        }
    }
    return 0;
}

//~ checksum: proved
uint32_t checksum(const uint8_t *data, size_t n, const uint32_t table[static 256]) {
    uint32_t crc = 0xffffffff;
    while (n--)
        crc = table[(crc ^ *data++) & 0xff] ^ crc >> 8;
    return ~crc;
}

//~ checksum_broken: violated
uint32_t checksum_broken(const uint8_t *data, size_t n, const uint32_t table[static 256]) {
    uint32_t crc = 0xffffffff;
    while (n--)
        crc = table[(crc ^ *data++) & 0x1ff] ^ crc >> 8;
    return ~crc;
}

//~ hoare_scan: proved
void hoare_scan(int *a, int n) {
    assert(n > 0);
    int pivot = a[n / 2], i = 0;
    while (a[i] < pivot)
        i++;
    a[i] = pivot;
}

//~ hoare_scan_broken: violated
void hoare_scan_broken(int *a, int n) {
    assert(n > 0);
    int pivot = a[n / 2], i = 0;
    while (a[i] <= pivot)
        i++;
    a[i] = pivot;
}
