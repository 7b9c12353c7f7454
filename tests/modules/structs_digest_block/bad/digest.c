/* A toy block digest, with the usual init/update/final interface. */
#include <stddef.h>
#include <stdint.h>
#include <string.h>

typedef struct {
    uint32_t state;
    uint32_t fill;
    uint8_t block[32];
} DIGEST_CTX;

static void compress(DIGEST_CTX *ctx)
{
    int i;

    for (i = 0; i < 32; i += 2)
        ctx->state = ctx->state * 16777619u ^ (uint32_t)(ctx->block[i] << 8 | ctx->block[i + 1]);
}

void digest_init(DIGEST_CTX *ctx)
{
    memset(ctx, 0, sizeof(*ctx));
    ctx->state = 0x811c9dc5u;
}

void digest_update(DIGEST_CTX *ctx, const uint8_t *data, size_t len)
{
    while (len--) {
        ctx->block[ctx->fill++] = *data++;
        if (ctx->fill == sizeof(ctx->block)) {
            compress(ctx);
        }
    }
}

uint32_t digest_final(DIGEST_CTX *ctx)
{
    ctx->block[ctx->fill] = 0x80;
    memset(ctx->block + ctx->fill + 1, 0, sizeof(ctx->block) - ctx->fill - 1);
    compress(ctx);
    ctx->fill = 0;
    return ctx->state;
}
