/* A feed's times that name no zone. */
#include "broadcaster/feeds/feed.h"
#include "platform/io/clock.h"
#include "platform/io/zone.h"

#include <stdlib.h>

/* When the clocks go back, an hour comes twice. A live feed means the one that is nearer to now. Otherwise it is the
 * one that is nearer to the time before. */
int64_t adx_source_local_time(adx_source *source, bool is_live, int64_t local_ms)
{
    const int64_t recent_ms = 2 * INT64_C(3600000);
    if (!source->options.time_zone)
        return local_ms;
    const adx_zone *zone = adx_zone_named(source->options.time_zone);
    int64_t now_ms = adx_wall_ms();
    int64_t time_ms = adx_zone_to_utc(zone, local_ms, now_ms);
    if (!is_live || llabs(time_ms - now_ms) > recent_ms)
        time_ms = adx_zone_to_utc(zone, local_ms, source->notes.last_local_ms);
    source->notes.last_local_ms = time_ms;
    return time_ms;
}

adx_reading adx_source_parse_time(adx_source *source, bool is_live, const char *text, adx_date_order *order,
                                  int64_t *time_ms)
{
    bool is_local;
    adx_reading reading = adx_parse_local_time(text, order, time_ms, &is_local);
    if (reading != ADX_UNREADABLE && is_local)
        *time_ms = adx_source_local_time(source, is_live, *time_ms);
    return reading;
}
