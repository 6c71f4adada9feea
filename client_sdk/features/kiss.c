/* Takes buckets from the KISS bytes of a modem. */
#include "index_formats/air/wire/kiss.h"
#include "client_sdk/query/query.h"

airdex_status airdex_client_hear_kiss(airdex_client *client, airdex_kiss *kiss, const uint8_t *bytes, size_t size,
                                      uint32_t now)
{
    airdex_status status = AIRDEX_OK;
    if (!kiss->buffer || kiss->capacity <= ADX_BUCKET_MIN || kiss->used > kiss->capacity)
        return AIRDEX_BAD_CALL;
    adx_kiss_reader reader = {kiss->buffer, kiss->capacity, kiss->used, kiss->state};
    for (size_t i = 0; i < size; i++) {
        const uint8_t *bucket;
        size_t bucket_size;
        adx_kiss_event event = adx_kiss_read(&reader, bytes[i], &bucket, &bucket_size);
        if (event == ADX_KISS_JUNK)
            adx_link_note_junk(adx_client_link(client));
        if (event != ADX_KISS_BUCKET)
            continue;
        airdex_status heard = airdex_client_hear(client, bucket, bucket_size, now);
        if (status == AIRDEX_OK)
            status = heard;
    }
    kiss->used = reader.used;
    kiss->state = reader.state;
    return status;
}
