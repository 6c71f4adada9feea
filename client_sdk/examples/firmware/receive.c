/* The bare-metal receive loop, which goes on for as long as the channel can be read. */
#include "board.h"

#ifndef FORMAT
#define FORMAT airdex_format_pack /* only the format named is linked */
#endif

airdex_status receive(double lon, double lat)
{
    static const airdex_format *const formats[] = {&FORMAT, NULL};
    static const airdex_client_options radio = {.formats = formats,
                                                .tick_hz = RADIO_TICK_HZ,
                                                .tolerance_ppm = RADIO_TOLERANCE_PPM,
                                                .wake_up_ticks = RADIO_WAKE_UP_TICKS};
    static uint8_t bucket[AIRDEX_BUCKET_MAX];
    airdex_client *client;
    airdex_status status = start_queries(&client, &radio, lon, lat);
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
