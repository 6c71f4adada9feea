/* GTFS-realtime vehicle positions. */
#include "broadcaster/feeds/feed.h"
#include "gtfs.pb-c.h"

#include <math.h>
#include <stdio.h>

static const char *or_empty(const char *text)
{
    return text ? text : "";
}

static const char *number_text(char text[24], bool present, double number)
{
    snprintf(text, 24, "%.7g", number);
    return present ? text : "";
}

static void take_report(adx_feed *feed, const Gtfs__Report *own, adx_report *report)
{
    static const Gtfs__Trip no_trip = GTFS__TRIP__INIT;
    const Gtfs__Trip *trip = own->trip ? own->trip : &no_trip;
    const Gtfs__Position *position = own->position;
    char numbers[3][24];
    const adx_pair all[] = {
        {"route_id", or_empty(trip->route_id)},
        {"trip_id", or_empty(trip->trip_id)},
        {"label", or_empty(own->vehicle ? own->vehicle->label : NULL)},
        {"direction_id", number_text(numbers[0], trip->has_direction_id, trip->direction_id)},
        {"stop_id", or_empty(own->stop_id)},
        {"bearing", number_text(numbers[1], position->has_bearing, position->bearing)},
        {"speed", number_text(numbers[2], position->has_speed, position->speed)},
    };
    adx_pair pairs[sizeof all / sizeof *all];
    const char *category = feed->station->options.feed.columns[ADX_CATEGORY];
    for (size_t i = 0; i < sizeof all / sizeof *all; i++) {
        if (category && adx_same_name(all[i].name, category))
            report->categories = all[i].value;
        else
            pairs[report->pair_count++] = all[i];
    }
    report->pairs = pairs;
    report->x = position->longitude;
    report->y = position->latitude;
    adx_feed_report(feed, report);
}

static void take_entity(adx_feed *feed, const Gtfs__Entity *entity, const Gtfs__Header *header)
{
    const Gtfs__Report *own = entity->report;
    const char *id = own && own->vehicle && *or_empty(own->vehicle->id) ? own->vehicle->id : entity->id;
    adx_report report = {.id = or_empty(id),
                         .x = NAN,
                         .y = NAN,
                         .time_ms = ADX_NO_TIME,
                         .space = AIRDEX_GLOBE,
                         .deleted = entity->is_deleted};
    uint64_t timestamp = own && own->timestamp ? own->timestamp : header->timestamp;
    if (timestamp)
        adx_epoch_time((double)timestamp, &report.time_ms);
    if (!report.deleted && own && own->position && own->position->has_latitude && own->position->has_longitude)
        take_report(feed, own, &report);
    else if (own || report.deleted)
        adx_feed_report(feed, &report);
}

void adx_read_gtfs(adx_feed *feed, const uint8_t *bytes, size_t size)
{
    Gtfs__Feed *message = gtfs__feed__unpack(NULL, size, bytes);
    if (!message) {
        adx_feed_fail(feed, "it starts as GTFS-realtime, but is damaged or cut short");
        return;
    }
    feed->snapshot = true;
    feed->partial = message->header->incrementality != 0;
    int64_t time_ms;
    bool is_dated =
        !feed->partial && message->header->timestamp && adx_epoch_time((double)message->header->timestamp, &time_ms);
    bool is_outdated = is_dated && !adx_feed_date(feed, time_ms);
    for (size_t i = 0; i < message->n_entities && !is_outdated && !feed->failed; i++)
        take_entity(feed, message->entities[i], message->header);
    gtfs__feed__free_unpacked(message, NULL);
}
