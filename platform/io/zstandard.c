#include "platform/io/zstandard.h"

#include <stdlib.h>
#include <zstd.h>

enum { BLOCK = 1 << 17 };

bool adx_is_zstandard(const uint8_t *bytes, size_t size)
{
    if (size < 4)
        return false;
    uint32_t magic = (uint32_t)bytes[3] << 24 | (uint32_t)bytes[2] << 16 | (uint32_t)bytes[1] << 8 | bytes[0];
    return magic == ZSTD_MAGICNUMBER || (magic & ZSTD_MAGIC_SKIPPABLE_MASK) == ZSTD_MAGIC_SKIPPABLE_START;
}

static bool measure(const adx_buffer *packed, size_t limit, size_t *size, adx_fault *fault)
{
    ZSTD_DCtx *decoder = adx_or_out_of_memory(ZSTD_createDCtx());
    ZSTD_inBuffer in = {packed->bytes, packed->size, 0};
    ZSTD_outBuffer out = {adx_realloc(NULL, BLOCK, 1), BLOCK, 0};
    size_t status;
    *size = 0;
    do {
        out.pos = 0;
        status = ZSTD_decompressStream(decoder, &out, &in);
        *size += out.pos;
    } while (!ZSTD_isError(status) && *size <= limit && (in.pos < in.size || (status != 0 && out.pos == BLOCK)));
    free(out.dst);
    ZSTD_freeDCtx(decoder);
    if (ZSTD_isError(status))
        return adx_fault_set(fault, "damaged Zstandard data: %s", ZSTD_getErrorName(status));
    if (*size > limit)
        return adx_fault_set(fault, "larger than the limit of %zu bytes", limit);
    return status == 0 || adx_fault_set(fault, "the Zstandard data is cut short");
}

bool adx_zstandard_unpack(adx_buffer *bytes, size_t limit, adx_fault *fault)
{
    adx_buffer unpacked = {0};
    size_t size;
    if (!adx_is_zstandard(bytes->bytes, bytes->size))
        return true;
    if (!measure(bytes, limit, &size, fault))
        return false;
    size_t status = ZSTD_decompress(adx_buffer_extend(&unpacked, size), size, bytes->bytes, bytes->size);
    adx_buffer_free(bytes);
    *bytes = unpacked;
    return !ZSTD_isError(status) || adx_fault_set(fault, "damaged Zstandard data: %s", ZSTD_getErrorName(status));
}
