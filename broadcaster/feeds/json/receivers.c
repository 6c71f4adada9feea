/* The JSON of two receivers: gpsd's for AIS, and readsb's or dump1090's for ADS-B. */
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

/* Binary messages give the position of a buoy or an area, in units of their own. */
static bool read_ais(json_t *object, adx_report *report)
{
    static const char *const envelope[] = {"class", "device", "type", "repeat", "scaled"};
    json_int_t type = json_integer_value(json_object_get(object, "type"));
    bool is_binary = type == 6 || type == 8;
    bool is_unscaled = json_is_false(json_object_get(object, "scaled"));
    report->speed_unit = ADX_KNOTS;
    if (is_unscaled)
        scale(object, type);
    if (type != STATIC_AND_VOYAGE && type != STATIC_DATA)
        return json_object_get(object, "lon") && !(is_binary && is_unscaled);
    for (size_t i = 0; i < sizeof envelope / sizeof *envelope; i++)
        json_object_del(object, envelope[i]);
    return true;
}

/* `seen_pos` is the seconds from the last position to `now`. The member `t` is the aircraft's type, and `lastPosition`
 * is one that readsb itself no longer trusts. */
static void read_aircraft(adx_json_reader *r, json_t *object, adx_report *report, const char *given[ADX_ROLES])
{
    const json_t *now = json_object_get(json_object_get(object, "now") ? object : r->document, "now");
    const char *flight = json_string_value(json_object_get(object, "flight"));
    double age_s = json_number_value(json_object_get(object, "seen_pos"));
    int64_t now_ms;
    if (adx_json_read_time(r, now, &now_ms) && fabs(age_s) < INT32_MAX)
        report->time_ms = now_ms - llround(age_s * 1e3);
    report->speed_unit = ADX_KNOTS;
    given[ADX_TIME] = given[ADX_TIME] ? given[ADX_TIME] : adx_no_column;
    given[ADX_ID] = given[ADX_ID] ? given[ADX_ID] : "hex";
    if (!adx_json_chosen_position(r))
        json_object_del(object, "lastPosition");
    json_object_del(object, "rr_lon");
    json_object_del(object, "rr_lat");
    size_t length = flight ? strlen(flight) : 0;
    while (length > 0 && flight[length - 1] == ' ')
        length--;
    if (flight)
        json_object_set_new(object, "flight", json_stringn(flight, length));
}

bool adx_json_read_receiver(adx_json_reader *r, json_t *object, adx_report *report, const char *given[ADX_ROLES])
{
    static const char *const gpsd_notices[] = {"VERSION", "DEVICES", "DEVICE", "WATCH", "SKY", NULL};
    const char *class = json_string_value(json_object_get(object, "class"));
    if (class && strcmp(class, "AIS") == 0)
        return read_ais(object, report);
    if (class && is_one_of(class, gpsd_notices) && !adx_json_has_position(r, object))
        return false;
    bool is_aircraft =
        json_object_get(object, "seen_pos") || json_object_get(object, "seen") || json_object_get(r->document, "now");
    if (is_aircraft && json_is_string(json_object_get(object, "hex")))
        read_aircraft(r, object, report, given);
    return true;
}
