/* Finds the speed, the course and the line among a report's attributes, whatever feed it is from. */
#include "broadcaster/core/intake/rules.h"

#include <math.h>
#include <string.h>

#define AIS_UNKNOWN_KNOTS 102.3

static const double metres_a_second[] = {1, 1, 1 / 3.6, 1852.0 / 3600, 0.44704};

/* In each list, an earlier name is preferred. */
static const struct {
    const char *name;
    adx_speed_unit unit;
    bool is_of_aircraft; /* It is not from AIS, so 102.3 is a speed like any other. */
} speed_names[] = {
    {"sog", ADX_KNOTS},
    {"speed_over_ground", ADX_KNOTS},
    {"groundspeed", ADX_KNOTS, true},
    {"gs", ADX_KNOTS, true},
    {"speed_kn", ADX_KNOTS},
    {"speed_knots", ADX_KNOTS},
    {"knots", ADX_KNOTS},
    {"speed_kmh", ADX_KM_AN_HOUR},
    {"speed_kph", ADX_KM_AN_HOUR},
    {"speed_mph", ADX_MILES_AN_HOUR},
    {"speed_ms", ADX_METRES_A_SECOND},
    {"speed_mps", ADX_METRES_A_SECOND},
    {"speed", ADX_ANY_SPEED_UNIT},
    {"vel", ADX_KM_AN_HOUR},
    {"velocity", ADX_ANY_SPEED_UNIT},
};

static const char *const course_names[] = {"cog",        "course_over_ground", "course",  "track",
                                           "true_track", "calc_track",         "bearing", "angle",
                                           "heading",    "true_heading"};

enum {
    SPEED_NAMES = sizeof speed_names / sizeof *speed_names,
    COURSE_NAMES = sizeof course_names / sizeof *course_names,
    FIRST_HEADING = COURSE_NAMES - 2
};

/* A name's place in each list, or the list's length. */
typedef struct {
    uint8_t speed, course;
} ranks;

static ranks rank_name(const adx_feed_options *options, const char *name)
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
static ranks ranks_of(adx_source *source, const char *name)
{
    enum { REMEMBERED_MAX = 4096 };
    size_t length = strlen(name);
    uint32_t known = adx_names_find(&source->notes.ranked_names, name, length);
    ranks found;
    if (known != ADX_NO_NAME) {
        memcpy(&found, source->notes.ranks.bytes + known * sizeof found, sizeof found);
        return found;
    }
    found = rank_name(&source->options, name);
    if (source->notes.ranked_names.count < REMEMBERED_MAX && length <= ADX_ID_MAX) {
        adx_names_add(&source->notes.ranked_names, name, length);
        adx_buffer_append(&source->notes.ranks, &found, sizeof found);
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

static double speed_in(const char *text, adx_speed_unit unit, bool is_of_aircraft)
{
    double speed = number_in(text);
    bool is_unknown =
        !is_of_aircraft && (unit == ADX_KNOTS || unit == ADX_ANY_SPEED_UNIT) && fabs(speed - AIS_UNKNOWN_KNOTS) < 0.01;
    speed *= metres_a_second[unit];
    return is_unknown || speed > ADX_FASTEST_M_S ? (double)NAN : speed;
}

adx_reported adx_reported_velocity(adx_batch *batch, const adx_report *report)
{
    adx_source *source = batch->source;
    const char *guessed = NULL;
    if (report->has_velocity)
        return report->velocity;
    adx_speed_unit given_unit = (adx_speed_unit)source->options.speed_unit;
    if (!given_unit)
        given_unit = report->speed_unit;
    adx_reported reported = ADX_NOTHING_REPORTED;
    ranks best = {SPEED_NAMES, COURSE_NAMES};
    for (const adx_pair *pair = report->pairs; pair && pair < report->pairs + report->pair_count; pair++) {
        ranks own = ranks_of(source, pair->name);
        if (own.speed < best.speed) {
            best.speed = own.speed;
            adx_speed_unit unit = given_unit ? given_unit : speed_names[own.speed].unit;
            reported.speed = (float)speed_in(pair->value, unit, speed_names[own.speed].is_of_aircraft);
            guessed = unit == ADX_ANY_SPEED_UNIT ? pair->name : NULL;
        }
        if (own.course < best.course && fabs(number_in(pair->value)) < 1000) {
            best.course = own.course;
            reported.course = (float)number_in(pair->value);
            reported.is_heading = own.course >= FIRST_HEADING;
        }
    }
    if (guessed && reported.speed > 0)
        adx_batch_notify(batch, (adx_notice){ADX_NOTICE_GUESSED_SPEED_UNIT, .text = guessed});
    return reported;
}

uint16_t adx_reported_line(const adx_source *source, const adx_report *report)
{
    const char *column = source->options.line_column;
    for (size_t i = 0; column && i < report->pair_count; i++) {
        const adx_pair *pair = &report->pairs[i];
        if (*pair->value && adx_same_name(column, pair->name))
            return (uint16_t)(adx_text_hash(pair->value, strlen(pair->value)) % UINT16_MAX + 1);
    }
    return 0;
}
