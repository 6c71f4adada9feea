/* Finds the speed and the course among a report's attributes, whatever feed it is from. */
#include "broadcaster/cycles/station.h"
#include "platform/text/text.h"

#include <math.h>
#include <string.h>

#define AIS_UNKNOWN_KNOTS 102.3

enum { FASTEST_M_S = 12000 };

/* In the order of --speed-unit. */
typedef enum { UNSAID, METRES_A_SECOND, KM_AN_HOUR, KNOTS, MILES_AN_HOUR } speed_unit;

static const double metres_a_second[] = {1, 1, 1 / 3.6, 1852.0 / 3600, 0.44704};

/* In each list, an earlier name is preferred. */
static const struct {
    const char *name;
    speed_unit unit;
} speed_names[] = {
    {"sog", KNOTS},
    {"speed_over_ground", KNOTS},
    {"groundspeed", KNOTS},
    {"gs", KNOTS},
    {"speed_kn", KNOTS},
    {"speed_knots", KNOTS},
    {"knots", KNOTS},
    {"speed_kmh", KM_AN_HOUR},
    {"speed_kph", KM_AN_HOUR},
    {"speed_mph", MILES_AN_HOUR},
    {"speed_ms", METRES_A_SECOND},
    {"speed_mps", METRES_A_SECOND},
    {"speed", UNSAID},
    {"velocity", UNSAID},
};

static const char *const course_names[] = {
    "cog", "course_over_ground", "course", "track", "true_track", "bearing", "heading", "angle"};

enum {
    SPEED_NAMES = sizeof speed_names / sizeof *speed_names,
    COURSE_NAMES = sizeof course_names / sizeof *course_names
};

/* A name's place in each list, or the list's length. */
typedef struct {
    uint8_t speed, course;
} ranks;

static ranks rank_name(const adx_motion_options *options, const char *name)
{
    ranks found = {0, 0};
    while (found.speed < SPEED_NAMES && !adx_same_name(speed_names[found.speed].name, name))
        found.speed++;
    while (found.course < COURSE_NAMES && !adx_same_name(course_names[found.course], name))
        found.course++;
    /* A column that the user names is the only one, and keeps the unit of its name if it has one. */
    if (options->speed_column)
        found.speed =
            adx_same_name(options->speed_column, name) ? (uint8_t)ADX_MIN(found.speed, SPEED_NAMES - 1) : SPEED_NAMES;
    if (options->course_column)
        found.course = adx_same_name(options->course_column, name) ? 0 : COURSE_NAMES;
    return found;
}

/* Reports repeat their names, so the ranks of the first few thousand are remembered. */
static ranks ranks_of(adx_station *station, const char *name)
{
    enum { REMEMBERED_MAX = 4096 };
    size_t length = strlen(name);
    uint32_t known = adx_names_find(&station->ranked_names, name, length);
    ranks found;
    if (known != ADX_NO_NAME) {
        memcpy(&found, station->name_ranks.bytes + known * sizeof found, sizeof found);
        return found;
    }
    found = rank_name(&station->options.motion, name);
    if (station->ranked_names.count < REMEMBERED_MAX && length <= ADX_ID_MAX) {
        adx_names_add(&station->ranked_names, name, length);
        adx_buffer_append(&station->name_ranks, &found, sizeof found);
    }
    return found;
}

/* No speed or course reaches a thousand with three decimals, so a comma is a decimal mark. */
static double number_in(const char *text)
{
    double number;
    char mark = strchr(text, ',') && !strchr(text, '.') ? ',' : '.';
    return adx_parse_number(text, mark, &number) == ADX_READ && isfinite(number) ? number : (double)NAN;
}

static double speed_in(const char *text, speed_unit unit)
{
    double speed = number_in(text);
    bool is_unknown = (unit == KNOTS || unit == UNSAID) && fabs(speed - AIS_UNKNOWN_KNOTS) < 0.01;
    speed *= metres_a_second[unit];
    return is_unknown || speed > FASTEST_M_S ? (double)NAN : speed;
}

adx_reported adx_station_reported(adx_station *station, const adx_report *report)
{
    speed_unit given_unit = (speed_unit)station->options.motion.speed_unit;
    adx_reported reported = {NAN, NAN};
    ranks best = {SPEED_NAMES, COURSE_NAMES};
    for (const adx_pair *pair = report->pairs; pair && pair < report->pairs + report->pair_count; pair++) {
        ranks own = ranks_of(station, pair->name);
        if (own.speed < best.speed) {
            best.speed = own.speed;
            reported.speed = (float)speed_in(pair->value, given_unit ? given_unit : speed_names[own.speed].unit);
        }
        if (own.course < best.course && fabs(number_in(pair->value)) < 1000) {
            best.course = own.course;
            reported.course = (float)number_in(pair->value);
        }
    }
    return reported;
}
