#include <stdint.h>
#include <stdlib.h>

#define DELAY_MAX 48000

typedef struct delay delay;

struct delay {
    int16_t *line;
    int length;
    int write_pos;
    int tap;
};

int delay_open(delay *d, int length)
{
    if (length <= 0 || length > DELAY_MAX)
        return -1;
    d->line = calloc((size_t)length, sizeof d->line[0]);
    d->length = length;
    d->write_pos = d->tap = 0;
    return d->line ? 0 : -1;
}

void delay_set_time(delay *d, int samples)
{
    if (samples < 0)
        samples = 0;
    if (samples >= DELAY_MAX)
        samples = DELAY_MAX - 1;
    d->tap = samples;
}

void delay_process(delay *d, int16_t *io, int count)
{
    for (int k = 0; k < count; k++) {
        int read_pos = d->write_pos - d->tap;
        if (read_pos < 0)
            read_pos += d->length;
        d->line[d->write_pos] = io[k];
        io[k] = (int16_t)((io[k] + d->line[read_pos]) / 2);
        if (++d->write_pos == d->length)
            d->write_pos = 0;
    }
}

void delay_close(delay *d)
{
    free(d->line);
    d->line = NULL;
}
