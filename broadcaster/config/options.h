/* The options that say what goes on air. The station and the simulator share them. */
#ifndef ADX_STATION_OPTIONS_H
#define ADX_STATION_OPTIONS_H

#include "broadcaster/config/timing.h"
#include "index_formats/build/edition.h"
#include "platform/cli/options.h"
#include "platform/text/columns.h"

/* In the order of --speed-unit and of --time-unit. */
typedef enum { ADX_ANY_SPEED_UNIT, ADX_METRES_A_SECOND, ADX_KM_AN_HOUR, ADX_KNOTS, ADX_MILES_AN_HOUR } adx_speed_unit;
typedef enum { ADX_ANY_TIME_UNIT, ADX_IN_SECONDS, ADX_IN_DAYS } adx_time_unit;

/* How one feed is read. */
typedef struct {
    const char *columns[ADX_ROLES];
    const char *speed_column, *course_column, *confidence_column, *list;
    const char *keep, *encoding;
    adx_list where;
    uint32_t speed_unit;     /* An adx_speed_unit. */
    uint32_t time_unit;      /* An adx_time_unit. */
    uint32_t space;          /* an airdex_space */
    uint32_t date_order;     /* an adx_date_order */
    uint32_t position_order; /* 0 unknown, 1 lon first, 2 lat first */
    uint32_t decimal_mark;   /* 0 unknown, 1 point, 2 comma */
} adx_feed_options;

typedef struct {
    const char *fast;
    double details_share; /* Below 0, it is left to the data. */
    uint32_t trail_s;
    uint32_t hold; /* 0 if it is not given. */
    bool short_ids, predict;
} adx_motion_options;

typedef struct {
    adx_feed_options feed;
    adx_motion_options motion;
    adx_timing_options timing;
    const char *index, *name, *begin, *area, *unknown_file;
    adx_list unknown;
    double step_s, ttl_s, resolution_m; /* a step or ttl below 0 is not set */
    uint32_t record, copies, objects_max;
    uint32_t format_settings[ADX_FORMATS_MAX][ADX_FORMAT_SETTINGS_MAX];
    bool compress, narrow;
} adx_station_options;

extern const adx_option adx_air_option_table[];
/* It is filled from the formats' own tables when the program starts. */
extern adx_option adx_format_option_table[];
extern const adx_option adx_feed_option_table[];
/* Its offsets are within adx_feed_options. */
extern const adx_option adx_reading_option_table[];
extern const adx_station_options adx_station_defaults;

/* These two need options that have been checked. */
const adx_format *adx_format_chosen(const adx_station_options *options);
/* Why an option would have no effect beside these; NULL if it would have one. */
const char *adx_station_ignores(const adx_station_options *options, const adx_option *option);

/* What the table cannot check. */
bool adx_station_options_check(const adx_station_options *options, adx_fault *fault);
bool adx_feed_options_check(const adx_feed_options *feed, const adx_station_options *options, adx_fault *fault);

#endif
