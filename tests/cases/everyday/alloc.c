#include <assert.h>
#include <stddef.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

struct vec {
    int *items;
    size_t len;
    size_t cap;
};

//~ duplicate: proved
char *duplicate(const char *s)
{
    size_t size = strlen(s) + 1;
    char *copy = malloc(size);

    if (copy == NULL)
        return NULL;
    memcpy(copy, s, size);
    return copy;
}

//~ join: violated
char *join(const char *left, const char *right)
{
    size_t a = strlen(left), b = strlen(right);
    char *both = malloc(a + b);

    if (!both)
        return NULL;
    memcpy(both, left, a);
    memcpy(both + a, right, b);
    both[a + b] = '\0';
    return both;
}

//~ delta_round_trip: proved
int delta_round_trip(const uint8_t *data, size_t len)
{
    int rc = -1;
    uint8_t prev = 0;
    uint8_t *delta = NULL, *back = NULL;

    delta = malloc(len);
    if (!delta)
        goto cleanup;
    back = malloc(len);
    if (!back)
        goto cleanup;

    for (size_t i = 0; i < len; i++) {
        delta[i] = (uint8_t)(data[i] - prev);
        prev = data[i];
    }
    prev = 0;
    for (size_t i = 0; i < len; i++) {
        back[i] = (uint8_t)(prev + delta[i]);
        prev = back[i];
    }
    for (size_t i = 0; i < len; i++)
        assert(back[i] == data[i]);
    rc = 0;
cleanup:
    free(back);
    free(delta);
    return rc;
}

//~ vec_push: proved
/*@ requires \valid(v) && v->len <= v->cap;
    requires \valid(v->items + (0 .. v->cap - 1));
    ensures v->len <= v->cap;
    ensures \result == 0 ==> v->len == \old(v->len) + 1 && v->items[v->len - 1] == item; */
int vec_push(struct vec *v, int item)
{
    if (v->len == v->cap)
        return -1;
    v->items[v->len++] = item;
    return 0;
}

//~ vec_erase: violated
/*@ requires \valid(v) && index < v->len <= v->cap;
    requires \valid(v->items + (0 .. v->cap - 1));
    ensures v->len == \old(v->len) - 1; */
void vec_erase(struct vec *v, size_t index)
{
    for (size_t i = index; i < v->len; i++)
        v->items[i] = v->items[i + 1];
    v->len--;
}

//~ zeroed_counters: proved
int *zeroed_counters(size_t n)
{
    if (n == 0 || n > SIZE_MAX / sizeof(int))
        return NULL;

    int *counter = malloc(n * sizeof *counter);

    if (counter == NULL)
        return NULL;
    memset(counter, 0, n * sizeof *counter);
    for (size_t i = 0; i < n; i++)
        assert(counter[i] == 0);
    return counter;
}
