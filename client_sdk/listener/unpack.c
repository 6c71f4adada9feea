#include "client_sdk/listener/unpack.h"

#include "index_formats/memory/buffer.h"

#include <stdlib.h>
#include <string.h>
#include <zstd.h>

typedef struct {
    ZSTD_DCtx *decoder; /* made when first needed */
    uint8_t text[AIRDEX_RECORD_MAX];
} state;

void *adx_unpacker_new(void)
{
    return adx_alloc(1, sizeof(state));
}

void adx_unpacker_free(void *unpacker)
{
    ZSTD_freeDCtx(((state *)unpacker)->decoder);
    free(unpacker);
}

size_t adx_unpack(void *unpacker, const uint8_t *block, size_t size, const uint8_t **text)
{
    state *s = unpacker;
    uint8_t frame[4 + AIRDEX_BUCKET_MAX] = {0x28, 0xB5, 0x2F, 0xFD};
    s->decoder = s->decoder ? s->decoder : ZSTD_createDCtx();
    memcpy(frame + 4, block, size);
    size_t length = s->decoder ? ZSTD_decompressDCtx(s->decoder, s->text, sizeof s->text, frame, 4 + size) : 0;
    *text = s->text;
    return ZSTD_isError(length) ? 0 : length;
}
