/* Framing for the air: the writing half of air/wire/frame.c. */
#include "index_formats/build/edition.h"

#include <string.h>

void adx_bucket_seal(uint8_t *bucket, size_t size, const adx_stamp *stamp, const adx_seal *seal)
{
    size_t covered = size - ADX_CHECK_BYTES;
    adx_store(bucket + covered, ADX_CHECK_BYTES,
              seal->hash ? adx_frame_tag(bucket, size, seal->hash, seal->key, stamp->run, stamp->cycle)
                         : adx_crc32c(bucket, covered));
}

static uint8_t pace_code(uint64_t slot_ns)
{
    uint64_t eighths = ADX_MAX(slot_ns * 8 / ADX_PACE_NS, 8);
    unsigned exponent = adx_width(eighths) - 4;
    return exponent < 32 ? (uint8_t)(exponent << 3 | (eighths >> exponent & 7)) : UINT8_MAX;
}

static void put_stamp(uint8_t *payload, const adx_stamp *stamp)
{
    adx_store(payload, 6, stamp->run);
    adx_store(payload + 6, 4, stamp->cycle);
    adx_store(payload + 10, 2, stamp->age);
    adx_store(payload + 12, 6, (uint64_t)stamp->time_ms);
    payload[18] = stamp->unchanged_next_cycle;
}

void adx_edition_bucket(const adx_edition *edition, const adx_stamp *stamp, const adx_seal *seal, uint32_t slot,
                        uint8_t *bucket)
{
    const adx_header *header = &edition->header;
    size_t size = (size_t)header->payload + ADX_FRAMING;
    uint32_t next = adx_layout_next(&header->layout, 0, 0, slot) - slot;
    bucket[0] = ADX_SYNC;
    bucket[1] = (uint8_t)(ADX_VERSION << 5 | (seal->hash ? 0x10 : 0) | ADX_MIN(stamp->age, ADX_AGE_MAX));
    adx_store(bucket + 2, 2, (size - 1) << 6 | stamp->cycle % ADX_CYCLE_TAGS);
    adx_store(bucket + 4, 2, stamp->run);
    adx_store(bucket + 6, 3, slot);
    adx_store(bucket + 9, 2, next < ADX_NEXT_EXACT ? next : ADX_NEXT_EXACT + next / ADX_NEXT_STEP);
    bucket[11] = pace_code(header->slot_ns);

    size_t offset = (size_t)adx_layout_address(&header->layout, slot) * header->payload;
    const adx_buffer *part = edition->parts;
    for (; offset >= part->size; part++)
        offset -= part->size;
    memcpy(bucket + ADX_PAYLOAD_AT, part->bytes + offset, header->payload);
    if (next == 0)
        put_stamp(bucket + ADX_PAYLOAD_AT, stamp);
    adx_bucket_seal(bucket, size, stamp, seal);
}
