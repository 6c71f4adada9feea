/* SIRI Vehicle Monitoring: a delivery of VehicleActivity elements, each with one MonitoredVehicleJourney. */
#include "broadcaster/feeds/xml/xml.h"

#include <string.h>

static bool is(const char *name, const char *other)
{
    return strcmp(name, other) == 0;
}

static bool is_within(const adx_xml_reader *r, const char *name)
{
    for (unsigned depth = 1; depth < r->depth; depth++)
        if (is(r->path[depth], name))
            return true;
    return false;
}

/* An answer to a request has all vehicles. A subscription, which is what comes on a stream, may bring only changes. */
static void begin_list(adx_xml_reader *r)
{
    bool is_whole = r->feed->batch.carrier != ADX_STREAMED && !r->has_more;
    r->feed->has_more = r->feed->has_more || r->has_more;
    if (!r->is_listed)
        r->is_ignored = !adx_feed_list(r->feed, is_whole ? ADX_SNAPSHOT : ADX_CHANGES_ONLY, r->time_ms);
    r->is_listed = true;
}

void adx_siri_open(adx_xml_reader *r, const char *name)
{
    if (is(name, "VehicleMonitoringDelivery"))
        r->has_delivery = true;
    if (r->activity_depth || !(is(name, "VehicleActivity") || is(name, "VehicleActivityCancellation")))
        return;
    begin_list(r);
    adx_fields_clear(&r->fields);
    r->activity_depth = r->depth;
}

/* The journey's own values are attributes. Those of its calls and of extensions are there for the asking, under their
 * paths. */
static void add_field(adx_xml_reader *r, const char *name, const char *text)
{
    const char *parent = r->path[r->depth - 1];
    char path[ADX_PATH_SIZE] = "";
    adx_pair_use use = is(parent, "MonitoredVehicleJourney") || is(parent, "FramedVehicleJourneyRef") ||
                               is(parent, "VehicleJourneyRef")
                           ? ADX_ATTRIBUTE
                           : ADX_ON_REQUEST;
    if (is(parent, "VehicleLocation") || is(name, "VehicleRef"))
        use = ADX_NOT_SENT;
    for (unsigned depth = r->activity_depth + 1; depth <= r->depth; depth++)
        snprintf(path + strlen(path), sizeof path - strlen(path), "%s%s", *path ? "." : "", r->path[depth]);
    bool is_plain = use != ADX_ON_REQUEST || r->depth == r->activity_depth + 1;
    for (size_t i = 0; i < r->fields.count && is_plain; i++)
        if (is((const char *)r->fields.name_texts.bytes + r->fields.name_starts[i], name))
            return;
    if (is_plain)
        adx_fields_add(&r->fields, name, text, use);
    const adx_names *asked = adx_source_asked_names(r->feed->batch.source);
    for (uint32_t i = 0; i < asked->count; i++)
        if (adx_path_ends_with(path, adx_names_get(asked, i)) &&
            !(is_plain && adx_same_name(name, adx_names_get(asked, i))))
            adx_fields_add(&r->fields, adx_names_get(asked, i), text, ADX_ON_REQUEST);
}

/* A report that is past its time at once still lasts a second, so that a feed of only such counts as stale. */
static uint32_t lifetime_s(const adx_xml_reader *r, int64_t time_ms)
{
    const char *text = adx_fields_value(&r->fields, "ValidUntilTime");
    adx_date_order order = ADX_ANY_ORDER;
    int64_t until_ms;
    if (!text || time_ms == ADX_NO_TIME || adx_feed_parse_time(r->feed, text, &order, &until_ms) != ADX_READ)
        return 0;
    return (uint32_t)ADX_MAX(ADX_MIN((until_ms - time_ms + 999) / 1000, UINT32_MAX), 1);
}

static void take_activity(adx_xml_reader *r, bool is_cancelled)
{
    adx_report report = {
        .time_ms = ADX_NO_TIME, .space = AIRDEX_GLOBE, .speed_unit = ADX_METRES_A_SECOND, .deleted = is_cancelled};
    adx_date_order order = ADX_ANY_ORDER;
    adx_siri_vehicle cancelled;
    const char *id_name = NULL;
    adx_fields_close(&r->fields);
    if (is_cancelled)
        adx_siri_name_cancellation(r, &report, &cancelled);
    else
        id_name = adx_siri_name_activity(r, &report);
    const char *lon = adx_fields_value(&r->fields, "Longitude");
    const char *lat = adx_fields_value(&r->fields, "Latitude");
    const char *time = adx_fields_value(&r->fields, "RecordedAtTime");

    report.lacks_position = !lon || !lat;
    bool has_bad_time = time && adx_feed_parse_time(r->feed, time, &order, &report.time_ms) != ADX_READ;
    report.lifetime_s = has_bad_time ? 0 : lifetime_s(r, report.time_ms);
    if (has_bad_time)
        adx_feed_skip(r->feed, report.id, "RecordedAtTime \"%.60s\" is not a time", time);
    else if (lon && lat &&
             (adx_parse_number(lon, '.', &report.x) != ADX_READ || adx_parse_number(lat, '.', &report.y) != ADX_READ))
        adx_feed_skip(r->feed, report.id, "its Longitude and Latitude are not numbers");
    else if (!lon && adx_fields_value(&r->fields, "Coordinates") &&
             !adx_feed_options_of(r->feed)->columns[ADX_POSITION])
        adx_feed_skip(
            r->feed, report.id,
            "it has Coordinates in place of degrees; see --position-column, --position-order and --space plane");
    else if (report.id || !is_cancelled)
        adx_feed_take_known_fields(r->feed, &r->fields, &report, id_name);
}

static void close_envelope(adx_xml_reader *r, const char *name, const char *text)
{
    adx_date_order order = ADX_ANY_ORDER;
    int64_t time_ms;
    if (is(name, "ResponseTimestamp") && adx_feed_parse_time(r->feed, text, &order, &time_ms) == ADX_READ)
        r->time_ms = time_ms;
    else if (is(name, "MoreData"))
        r->has_more = is(text, "true") || is(text, "1");
    else if (is(name, "NoInfoForTopicError"))
        r->is_empty = true;
    else if (*text && is_within(r, "ErrorCondition"))
        snprintf(r->error, sizeof r->error, "%.199s", text);
    else if (is(name, "ErrorCondition") || (is(name, "Status") && is(text, "false")))
        r->has_error = true;
    if (r->depth > 1)
        return;
    r->feed->line = 0;
    if (r->has_error && !r->is_empty && !r->is_listed)
        adx_feed_fail(r->feed, "the SIRI service reports an error%s%s", *r->error ? ": " : "", r->error);
    else if (!r->has_delivery && !r->is_listed)
        adx_feed_fail(r->feed, "it has no VehicleMonitoringDelivery, so it is not SIRI-VM");
    else
        begin_list(r);
    r->feed->batch.is_cut = r->feed->batch.is_cut || (r->has_error && !r->is_empty);
}

void adx_siri_close(adx_xml_reader *r, const char *name, const char *text)
{
    if (r->activity_depth == 0) {
        close_envelope(r, name, text);
    } else if (r->depth == r->activity_depth) {
        r->activity_depth = 0;
        if (!r->is_ignored)
            take_activity(r, is(name, "VehicleActivityCancellation"));
    } else if (*text) {
        add_field(r, name, text);
    }
}
