// Each field may be the length of the buffer, alone or with another, so there are many candidates.
#include <stdlib.h>

struct decoder { unsigned short size, used, at, window, head, count, index; unsigned char bytes[]; };

struct decoder *decoder_new(unsigned short size, unsigned short window) {
    struct decoder *d = calloc(1, sizeof *d + size + window);
    if (d) d->size = size, d->window = window;
    return d;
}

void decoder_advance(struct decoder *d) { d->at++; d->head++; d->count++; d->index++; }

//~ decoder_sink: proved
void decoder_sink(struct decoder *d, unsigned char byte) {
    if (d->used < d->size) d->bytes[d->used++] = byte + d->at + d->head + d->count + d->index + d->window;
}

//~ decoder_last: violated
int decoder_last(struct decoder *d) { return d->bytes[d->size + d->window]; }
