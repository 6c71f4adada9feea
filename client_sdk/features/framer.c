/* Finds buckets in a byte stream: a sync byte, a size, and a check that holds. */
#include "client_sdk/query/query.h"

#include <string.h>

static void discard(airdex_framer *framer, size_t size)
{
    const uint8_t *sync = memchr(framer->buffer + size, ADX_SYNC, framer->used - size);
    size = sync ? (size_t)(sync - framer->buffer) : framer->used;
    framer->used -= size;
    memmove(framer->buffer, framer->buffer + size, framer->used);
}

airdex_status airdex_client_hear_bytes(airdex_client *client, airdex_framer *framer, const uint8_t *bytes, size_t size,
                                       uint32_t now)
{
    adx_link *link = adx_client_link(client);
    airdex_status status = AIRDEX_OK;
    if (framer->capacity < ADX_BUCKET_MIN || framer->used > framer->capacity)
        return AIRDEX_BAD_CALL;
    for (;;) {
        size_t part = ADX_MIN(size, framer->capacity - framer->used);
        if (part > 0)
            memcpy(framer->buffer + framer->used, bytes, part);
        framer->used += part;
        bytes += part;
        size -= part;
        if (framer->used < ADX_BUCKET_MIN)
            return status;
        size_t claimed = adx_frame_size(framer->buffer);
        bool possible = claimed > 0 && claimed <= framer->capacity;
        if (possible && claimed > framer->used)
            return status;
        if (!possible || !adx_frame_intact(framer->buffer, claimed, link->options.siphash, link->options.key)) {
            adx_link_note_damage(link, claimed);
            discard(framer, 1);
            continue;
        }
        /* The bytes that came after the bucket took their share of a packet's time. */
        uint64_t since = adx_divide((framer->used - claimed + size) * adx_link_packet_ticks(link), claimed);
        airdex_status heard =
            airdex_client_hear(client, framer->buffer, claimed, now - (uint32_t)ADX_MIN(since, INT32_MAX));
        status = status ? status : heard;
        discard(framer, claimed);
    }
}
