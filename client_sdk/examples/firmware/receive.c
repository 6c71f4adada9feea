/* The bare-metal receive loop: follows the eight nearest objects for as long as the channel can be read. */
#include "board.h"

#ifndef FORMAT
#define FORMAT airdex_format_pack /* only the format named is linked */
#endif

enum { NEAREST = 8, RECORD_SIZE = 24 /* room for an id and a few attributes */ };

static uint8_t client_memory[AIRDEX_CLIENT_SIZE(0)];
static uint8_t query_memory[AIRDEX_QUERY_SIZE(NEAREST, RECORD_SIZE, true)];
static uint8_t bucket[AIRDEX_BUCKET_MAX];

static airdex_status start(airdex_client **client, double lon, double lat)
{
    static const airdex_format *const formats[] = {&FORMAT, NULL};
    static const airdex_client_options radio = {.formats = formats,
                                                .tick_hz = RADIO_TICK_HZ,
                                                .tolerance_ppm = RADIO_TOLERANCE_PPM,
                                                .wake_up_ticks = RADIO_WAKE_UP_TICKS};
    airdex_query_options nearest = {.x = lon,
                                    .y = lat,
                                    .space = AIRDEX_GLOBE,
                                    .k = NEAREST,
                                    .record_size = RECORD_SIZE,
                                    .follow = true,
                                    .answered = board_answered};
    airdex_query *query;
    airdex_status status = airdex_client_init(client, client_memory, sizeof client_memory, &radio);
    if (status == AIRDEX_OK)
        status = airdex_query_init(&query, query_memory, sizeof query_memory, &nearest);
    return status == AIRDEX_OK ? airdex_client_ask(*client, query, radio_now()) : status;
}

airdex_status follow_nearest(double lon, double lat)
{
    airdex_client *client;
    airdex_status status = start(&client, lon, lat);
    for (airdex_wake wake; status == AIRDEX_OK && airdex_client_next(client, &wake);) {
        if (wake.doze)
            radio_doze_until(wake.at);
        size_t size = radio_receive(bucket, sizeof bucket, wake.until);
        if (size > 0)
            status = airdex_client_hear(client, bucket, size, radio_now());
        else
            airdex_client_miss(client, radio_now());
    }
    return status;
}
