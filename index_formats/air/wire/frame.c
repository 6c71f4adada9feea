#include "index_formats/air/wire/frame.h"

size_t adx_frame_size(const uint8_t *bytes)
{
    size_t size = (size_t)(adx_load32(bytes + 2, 2) >> 6) + 1;
    return bytes[0] == ADX_SYNC && size >= ADX_BUCKET_MIN ? size : 0;
}

bool adx_frame_read(const uint8_t *bucket, size_t size, adx_frame *frame)
{
    if (size < ADX_BUCKET_MIN || adx_frame_size(bucket) != size)
        return false;
    uint32_t next = adx_load32(bucket + 9, 2);
    *frame = (adx_frame){
        .version = bucket[1] >> 5,
        .keyed = (bucket[1] & 0x10) != 0,
        .age = bucket[1] & 0x0F,
        .cycle_tag = bucket[3] % ADX_CYCLE_TAGS,
        .run_tag = (uint16_t)adx_load32(bucket + 4, 2),
        .slot = adx_load32(bucket + 6, 3),
        .next_header = next < ADX_NEXT_EXACT ? next : (next - ADX_NEXT_EXACT) * ADX_NEXT_STEP,
        .slot_ns = ((uint64_t)(8 + bucket[11] % 8) << (bucket[11] / 8)) * ADX_PACE_NS / 8,
    };
    return true;
}

bool adx_frame_intact(const uint8_t *bucket, size_t size, adx_hash_fn hash, const void *key)
{
    size_t covered = size - ADX_CHECK_BYTES;
    if (hash)
        return (uint16_t)hash(key, bucket, covered) == adx_load32(bucket + covered, 2);
    return adx_crc32c(bucket, covered) == adx_load32(bucket + covered, ADX_CHECK_BYTES);
}

uint32_t adx_frame_tag(const uint8_t *bucket, size_t size, adx_hash_fn hash, const void *key, uint64_t run,
                       uint32_t cycle)
{
    uint64_t own = hash(key, bucket, size - ADX_CHECK_BYTES);
    uint8_t bound[18];
    adx_store(bound, 6, run);
    adx_store(bound + 6, 4, cycle);
    adx_store(bound + 10, 8, own);
    return (uint32_t)(uint16_t)own << 16 | (uint16_t)hash(key, bound, sizeof bound);
}

size_t adx_find_bucket(const uint8_t *bytes, size_t size, const adx_seal *seal, size_t *at)
{
    size_t first_unfinished = size - ADX_MIN(size, ADX_BUCKET_MIN - 1);
    for (*at = 0; *at + ADX_BUCKET_MIN <= size; ++*at) {
        size_t claimed = adx_frame_size(bytes + *at);
        if (*at + claimed > size)
            first_unfinished = ADX_MIN(first_unfinished, *at);
        else if (claimed > 0 && adx_frame_intact(bytes + *at, claimed, seal->hash, seal->key))
            return claimed;
    }
    *at = first_unfinished;
    return 0;
}
