/* The JSON of three receivers: gpsd's for AIS, readsb's or dump1090's for ADS-B, and Meshtastic's. */
#include "broadcaster/feeds/json/json.h"

#include <math.h>
#include <string.h>

enum { STATIC_AND_VOYAGE = 5, AIRCRAFT = 9, DGNSS_STATION = 17, STATIC_DATA = 24, LONG_RANGE = 27 };

static bool is_one_of(const char *word, const char *const *words)
{
    while (*words && strcmp(*words, word) != 0)
        words++;
    return *words != NULL;
}

static void divide(json_t *object, const char *name, double divisor)
{
    const json_t *value = json_object_get(object, name);
    if (json_is_integer(value))
        json_object_set_new(object, name, json_real(json_number_value(value) / divisor));
}

/* Unscaled, a position is in ten-thousandths of a minute, or in the coarse types in tenths. Speeds and courses are in
 * tenths, but for an aircraft's speed and those at long range. */
static void scale(json_t *object, json_int_t type)
{
    double units_a_degree = type == DGNSS_STATION || type == LONG_RANGE ? 600 : 600000;
    divide(object, "lon", units_a_degree);
    divide(object, "lat", units_a_degree);
    divide(object, "draught", 10);
    if (type != LONG_RANGE)
        divide(object, "course", 10);
    if (type != LONG_RANGE && type != AIRCRAFT)
        divide(object, "speed", 10);
}

/* An aircraft says 1023 for a speed that it does not know, and a message at long range says 63. */
static void blank_unknown_speed(json_t *object, json_int_t type)
{
    double speed = json_number_value(json_object_get(object, "speed"));
    if ((type == AIRCRAFT && speed == 1023) || (type == LONG_RANGE && speed == 63))
        json_object_set_new(object, "speed", json_null());
}

/* Binary messages give the position of a buoy or an area, in units of their own. */
static bool read_ais(json_t *object, adx_report *report)
{
    static const char *const envelope[] = {"class", "device", "type", "repeat", "scaled"};
    json_int_t type = json_integer_value(json_object_get(object, "type"));
    bool is_binary = type == 6 || type == 8;
    bool is_unscaled = json_is_false(json_object_get(object, "scaled"));
    report->speed_unit = ADX_KNOTS;
    report->is_coarse = type == LONG_RANGE || type == DGNSS_STATION;
    blank_unknown_speed(object, type);
    if (is_unscaled)
        scale(object, type);
    if (type != STATIC_AND_VOYAGE && type != STATIC_DATA)
        return json_object_get(object, "lon") && !(is_binary && is_unscaled);
    for (size_t i = 0; i < sizeof envelope / sizeof *envelope; i++)
        json_object_del(object, envelope[i]);
    return true;
}

/* `seen_pos` is the seconds from the last position to `now`. The member `t` is the aircraft's type. readsb also
 * keeps positions that it no longer trusts: the last one, and the last from before the aircraft lost its GPS. */
static void read_aircraft(adx_json_reader *r, json_t *object, adx_report *report, const char *given[ADX_ROLES])
{
    static const char *const untrusted[] = {"lastPosition", "gpsOkLat", "gpsOkLon"};
    const json_t *now = json_object_get(json_object_get(object, "now") ? object : r->document, "now");
    const char *flight = json_string_value(json_object_get(object, "flight"));
    double age_s = json_number_value(json_object_get(object, "seen_pos"));
    int64_t now_ms;
    if (adx_json_read_time(r, now, &now_ms) && fabs(age_s) < INT32_MAX)
        report->time_ms = now_ms - llround(age_s * 1e3);
    report->speed_unit = ADX_KNOTS;
    given[ADX_TIME] = given[ADX_TIME] ? given[ADX_TIME] : adx_no_column;
    given[ADX_ID] = given[ADX_ID] ? given[ADX_ID] : "hex";
    for (size_t i = 0; i < sizeof untrusted / sizeof *untrusted && !adx_json_chosen_position(r); i++)
        json_object_del(object, untrusted[i]);
    json_object_del(object, "rr_lon");
    json_object_del(object, "rr_lat");
    size_t length = flight ? strlen(flight) : 0;
    while (length > 0 && flight[length - 1] == ' ')
        length--;
    if (flight)
        json_object_set_new(object, "flight", json_stringn(flight, length));
}

/* Among ships, or on a pipe that may bring some, a fix of gpsd's is the receiver's own, unless the user names its id.
 */
static bool is_own_fix(adx_json_reader *r, const char *class, const char *const given[ADX_ROLES])
{
    const adx_batch *batch = &r->feed->batch;
    if (strcmp(class, "TPV") != 0 || given[ADX_ID] ||
        !(r->has_ais || (batch->carrier == ADX_STREAMED && !batch->topic)))
        return false;
    adx_feed_remark(r->feed, ADX_REMARK_OWN_FIX, "passing over gpsd's own position; --id-column device puts it on air");
    return true;
}

/* A Meshtastic gateway's message. Its `id` numbers the packet, and `from` is the node. Only a position or a node's
 * names are of use. They take the place of the envelope. */
static bool read_mesh_packet(adx_json_reader *r, json_t *object)
{
    const double units_a_degree = 1e7;
    const char *type = json_string_value(json_object_get(object, "type"));
    bool is_position = strcmp(type, "position") == 0;
    if (!is_position && strcmp(type, "nodeinfo") != 0)
        return false;
    json_t *payload = json_incref(json_object_get(object, "payload"));
    json_t *id = json_sprintf("!%08x", (unsigned)json_integer_value(json_object_get(object, "from")));
    static const char *const kept[][2] = {{"latitude_i", "lat"}, {"longitude_i", "lon"}, {"altitude", "altitude"},
                                          {"time", "time"},      {"longname", "name"},   {"shortname", "shortname"}};
    json_object_clear(object);
    json_object_set_new(object, "id", id);
    for (size_t i = 0; i < sizeof kept / sizeof *kept; i++)
        if (json_object_get(payload, kept[i][0]))
            json_object_set(object, kept[i][1], json_object_get(payload, kept[i][0]));
    divide(object, "lat", units_a_degree);
    divide(object, "lon", units_a_degree);
    json_decref(payload);
    r->feed->batch.source->has_placed = true;
    return true;
}

static bool is_mesh_packet(const adx_json_reader *r, const json_t *object)
{
    return json_is_integer(json_object_get(object, "from")) && json_is_string(json_object_get(object, "sender")) &&
           json_is_string(json_object_get(object, "type")) && json_object_get(object, "payload") &&
           !adx_json_chosen_position(r);
}

bool adx_json_read_receiver(adx_json_reader *r, json_t *object, adx_report *report, const char *given[ADX_ROLES])
{
    static const char *const gpsd_notices[] = {"VERSION", "DEVICES", "DEVICE", "WATCH", "SKY", NULL};
    const char *class = json_string_value(json_object_get(object, "class"));
    if (class && strcmp(class, "AIS") == 0)
        return read_ais(object, report);
    if (class && is_own_fix(r, class, given))
        return false;
    if (is_mesh_packet(r, object))
        return read_mesh_packet(r, object);
    if (class && is_one_of(class, gpsd_notices) && !adx_json_has_position(r, object))
        return false;
    bool is_aircraft =
        json_object_get(object, "seen_pos") || json_object_get(object, "seen") || json_object_get(r->document, "now");
    if (is_aircraft && json_is_string(json_object_get(object, "hex")))
        read_aircraft(r, object, report, given);
    return true;
}
