/* BaseStation's lines, which ADS-B receivers give on port 30003. Ids and attributes are named as readsb names them. */
#include "broadcaster/feeds/sentences/lines.h"
#include "platform/io/clock.h"
#include "platform/text/strings.h"

#include <ctype.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

enum {
    KIND,
    HEX = 4,
    DATE = 6,
    TIME,
    FLIGHT = 10,
    ALTITUDE,
    SPEED,
    TRACK,
    LAT,
    LON,
    CLIMB,
    SQUAWK,
    GROUND = 21,
    FIELDS
};
enum { AIRCRAFT_KEPT = 50000, VELOCITY_LASTS_MS = 30000, HEX_DIGITS = 6 };

/* An aircraft sends its velocity and its position in different messages. */
typedef struct {
    adx_reported velocity;
    int64_t time_ms;
} last_velocity;

typedef struct {
    adx_fields fields;
    adx_recent velocities;
} basestation_reader;

/* An address that is not ICAO's has a tilde before it. It is put in lower case. */
static bool read_address(char *hex)
{
    hex += *hex == '~';
    for (char *at = hex; *at; at++)
        *at = (char)tolower((uint8_t)*at);
    return strspn(hex, "0123456789abcdef") == HEX_DIGITS && !hex[HEX_DIGITS];
}

/* A receiver writes its own local time. So a live line is dated on arrival, unless the user names the zone. */
static int64_t time_of(const adx_feed *feed, char *const parts[FIELDS])
{
    char text[64];
    adx_date_order order = ADX_ANY_ORDER;
    int64_t time_ms;
    if (feed->batch.carrier != ADX_IN_FILE && !adx_feed_options_of(feed)->time_zone)
        return ADX_NO_TIME;
    snprintf(text, sizeof text, "%.20s %.20s", parts[DATE], parts[TIME]);
    return adx_feed_parse_time(feed, text, &order, &time_ms) == ADX_READ ? time_ms : ADX_NO_TIME;
}

static void add_if_given(adx_fields *fields, const char *name, const char *value)
{
    if (*value)
        adx_fields_add(fields, name, value, ADX_ATTRIBUTE);
}

static void settle_velocity(adx_feed *feed, char *const parts[FIELDS], adx_report *report)
{
    const double knot_m_s = 1852.0 / 3600;
    basestation_reader *r = feed->reader_state;
    int64_t time_ms = report->time_ms != ADX_NO_TIME ? report->time_ms : adx_coarse_wall_ms();
    last_velocity last = {ADX_NOTHING_REPORTED, time_ms};
    double knots;
    double track;
    if (adx_parse_number(parts[SPEED], '.', &knots) == ADX_READ && knots >= 0 && knots * knot_m_s < ADX_FASTEST_M_S &&
        adx_parse_number(parts[TRACK], '.', &track) == ADX_READ && track >= 0 && track <= 360) {
        last.velocity = (adx_reported){.speed = (float)(knots * knot_m_s), .course = (float)fmod(track, 360)};
        adx_recent_set(&r->velocities, report->id, &last, sizeof last, AIRCRAFT_KEPT);
    }
    adx_recent_get(&r->velocities, report->id, &last, sizeof last);
    report->has_velocity = time_ms - last.time_ms <= VELOCITY_LASTS_MS;
    report->velocity = last.velocity;
}

static void take_message(adx_feed *feed, char *const parts[FIELDS])
{
    adx_fields *fields = &((basestation_reader *)feed->reader_state)->fields;
    adx_report report = {.id = parts[HEX],
                         .time_ms = time_of(feed, parts),
                         .space = AIRDEX_GLOBE,
                         .speed_unit = ADX_KNOTS,
                         .lacks_position = !*parts[LAT] || !*parts[LON],
                         .id_is_global = true};
    if (!report.lacks_position && (adx_parse_number(parts[LON], '.', &report.x) != ADX_READ ||
                                   adx_parse_number(parts[LAT], '.', &report.y) != ADX_READ)) {
        adx_feed_skip(feed, report.id, "its latitude and longitude are not numbers");
        return;
    }
    bool is_on_ground = strcmp(parts[GROUND], "-1") == 0 || strcmp(parts[GROUND], "1") == 0;
    adx_fields_clear(fields);
    add_if_given(fields, "flight", parts[FLIGHT]);
    add_if_given(fields, "alt_baro", is_on_ground ? "ground" : parts[ALTITUDE]);
    add_if_given(fields, "gs", parts[SPEED]);
    add_if_given(fields, "track", parts[TRACK]);
    add_if_given(fields, "baro_rate", parts[CLIMB]);
    add_if_given(fields, "squawk", parts[SQUAWK]);
    if (report.lacks_position && fields->count == 0)
        return;
    adx_fields_add(fields, "hex", report.id, ADX_NOT_SENT);
    settle_velocity(feed, parts, &report);
    adx_feed_take_known_fields(feed, fields, &report, "the ICAO address");
}

static void take_line(adx_feed *feed, char *line)
{
    char none[] = "";
    char *parts[FIELDS];
    size_t count = adx_split_at_commas(line, parts, FIELDS);
    for (size_t i = 0; i < FIELDS; i++)
        parts[i] = i < count ? adx_trim(parts[i]) : none;
    bool is_notice = strlen(parts[KIND]) >= 2 && strstr("SEL ID AIR STA CLK", parts[KIND]);
    bool is_message = strcmp(parts[KIND], "MSG") == 0 || strcmp(parts[KIND], "MLAT") == 0;
    if (is_notice)
        return;
    /* A line that is cut within its position would be a wrong fix. */
    if (!is_message || count <= (*parts[LAT] ? CLIMB : FLIGHT))
        adx_feed_skip(feed, NULL, "it is no whole BaseStation message");
    else if (!read_address(parts[HEX]))
        adx_feed_skip(feed, NULL, "\"%.20s\" is no address of six hexadecimal digits", parts[HEX]);
    else
        take_message(feed, parts);
}

static bool is_message_line(char *line)
{
    char *parts[FIELDS];
    return strncmp(line, "MSG,", 4) == 0 && adx_split_at_commas(line, parts, FIELDS) > FLIGHT &&
           read_address(parts[HEX]);
}

static bool is_basestation(const char *text, size_t size)
{
    return adx_some_line_passes(text, size, is_message_line);
}

static void read_basestation(adx_feed *feed, const char *text, size_t size)
{
    if (!feed->reader_state)
        feed->reader_state = adx_alloc(1, sizeof(basestation_reader));
    adx_take_lines(feed, text, size, take_line);
}

static void free_reader(void *state)
{
    basestation_reader *r = state;
    adx_fields_free(&r->fields);
    adx_recent_free(&r->velocities);
    free(r);
}

const adx_reader adx_reader_basestation = {"basestation", ADX_BY_LINES, .recognises = is_basestation,
                                           .read = read_basestation, .free_state = free_reader};
