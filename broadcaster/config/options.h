/* The options that say what goes on air. The station and the simulator share them. */
#ifndef ADX_STATION_OPTIONS_H
#define ADX_STATION_OPTIONS_H

#include "broadcaster/config/timing.h"
#include "broadcaster/core/basics/config.h"
#include "platform/cli/options.h"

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
