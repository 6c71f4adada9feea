/* Takes buckets from the KISS bytes of a modem. */
#include "index_formats/air/wire/kiss.h"
#include "client_sdk/query/query.h"

static bool is_usable(const airdex_kiss *kiss)
{
    return kiss->buffer && kiss->capacity > ADX_BUCKET_MIN && kiss->used <= kiss->capacity;
}

static adx_kiss_event read_byte(airdex_kiss *kiss, uint8_t byte, const uint8_t **bucket, size_t *size)
{
    adx_kiss_reader reader = {kiss->buffer, kiss->capacity, kiss->used, kiss->state};
    adx_kiss_event event = adx_kiss_read(&reader, byte, bucket, size);
    kiss->used = reader.used;
    kiss->state = reader.state;
    return event;
}

size_t airdex_kiss_read(airdex_kiss *kiss, uint8_t byte, const uint8_t **bucket)
{
    size_t size;
    return is_usable(kiss) && read_byte(kiss, byte, bucket, &size) == ADX_KISS_BUCKET ? size : 0;
}

airdex_status airdex_client_hear_kiss(airdex_client *client, airdex_kiss *kiss, const uint8_t *bytes, size_t size,
                                      uint32_t now)
{
    airdex_status status = AIRDEX_OK;
    if (!is_usable(kiss))
        return AIRDEX_BAD_CALL;
    for (size_t i = 0; i < size; i++) {
        const uint8_t *bucket;
        size_t bucket_size;
        adx_kiss_event event = read_byte(kiss, bytes[i], &bucket, &bucket_size);
        if (event == ADX_KISS_JUNK)
            adx_link_note_junk(adx_client_link(client));
        if (event != ADX_KISS_BUCKET)
            continue;
        airdex_status heard = airdex_client_hear(client, bucket, bucket_size, now);
        if (status == AIRDEX_OK)
            status = heard;
    }
    return status;
}
