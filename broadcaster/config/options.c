#include "broadcaster/config/options.h"

#include "broadcaster/core/objects/table.h"
#include "index_formats/air/geometry/trail.h"
#include "platform/io/zone.h"
#include "platform/text/comparison.h"
#include "platform/text/values.h"

#include <stdio.h>
#include <string.h>

#define AT(member) offsetof(adx_station_options, member)
#define IN_FEED(member) offsetof(adx_feed_options, member)
#define FORMAT(name) #name " "

const adx_station_options adx_station_defaults = {.name = "airdex",
                                                  .timing = {.overhead_ms = -1},
                                                  .motion = {.details_share = -1, .outside_m_s = -1, .rest_m = -1},
                                                  .step_s = -1,
                                                  .ttl_s = -1,
                                                  .objects_max = ADX_DEFAULT_OBJECTS_MAX};

const adx_option adx_air_option_table[] = {
    {"index", "NAME", ADX_TEXT, AT(index), 0, 0,
     "the air index, one of: "
#include "index_formats/formats.def"
     "(default: the first)"},
    {"bucket", "BYTES", ADX_INTEGER, AT(timing.bucket), ADX_BUCKET_MIN, ADX_BUCKET_MAX,
     "framing included (default 256, or with --lora the most that every output carries)"},
    {"rate", "BITS", ADX_REAL, AT(timing.rate), 0.001, 1e11, "bits a second (default 2000000)"},
    {"overhead", "MS", ADX_REAL, AT(timing.overhead_ms), 0, 1e6,
     "what a packet takes besides its bucket's bits at --rate"},
    {"lora", "SF,KHZ[,CR]", ADX_TEXT, AT(timing.lora), 0, 0,
     "a packet takes LoRa's time, in place of --rate; CR is 5 to 8 (default 5)"},
    {"preamble", "SYMBOLS", ADX_INTEGER, AT(timing.preamble_symbols), 6, 65535,
     "for --lora (default 8, and an RNode's own)"},
    {"duty", "PERCENT", ADX_REAL, AT(timing.duty_percent), 1e-6, 100,
     "of the time that the transmitter may be on (default: all but the gap that a gateway or an RNode needs)"},
    {"jitter", "MS", ADX_REAL, AT(timing.jitter_ms), 0, 60000,
     "how far a packet may be off its slot; clients allow for it (default 0, and an RNode's own)"},
    {"record", "BYTES", ADX_INTEGER, AT(record), 2, ADX_RECORD_MAX,
     "one size for every record (default: what the data needs)"},
    {"compress", NULL, ADX_FLAG, AT(compress), 0, 0, "pack: send records in Zstandard blocks"},
    {"narrow", NULL, ADX_FLAG, AT(narrow), 0, 0,
     "bgi and hci: coordinates and counts in the fewest bits that hold them; older receivers refuse it"},
    {"m", "N", ADX_INTEGER, AT(copies), 1, ADX_COPIES_MAX, "copies of the index in a cycle (default: from the data)"},
    {"resolution", "METRES", ADX_REAL, AT(resolution_m), 0.001, 10000,
     "positions go on air this fine or finer (default 1)"},
    {"name", "NAME", ADX_TEXT, AT(name), 0, 0, "the station's name on air (default airdex)"},
    {"area", "BOX", ADX_TEXT, AT(area), 0, 0,
     "the station's coverage, as W,S,E,N or X0,Y0,X1,Y1 (default: everywhere)"},
    {"unknown", "BOX", ADX_LIST, AT(unknown), 0, 0, "where objects may be missing; repeatable"},
    {"unknown-file", "FILE", ADX_TEXT, AT(unknown_file), 0, 0, "more such boxes, one a row"},
    {"hold", "N", ADX_INTEGER, AT(motion.hold), 1, 1000,
     "an edition stands for N cycles, so that a client can hear again what it lost (default 1)"},
    {"predict", NULL, ADX_FLAG, AT(motion.predict), 0, 0,
     "send each object where it will be while the cycle's answers are in use; motion does not need it"},
    {"ways", NULL, ADX_FLAG, AT(motion.learns_ways), 0, 0,
     "motion and --predict: learn where objects go, and use that where it beats a straight line"},
    {"rest", "METRES", ADX_REAL, AT(motion.rest_m), 0, 10000,
     "lanes: an object is at rest while it stays so near its position on air (default 25)"},
    {"fast", "A,B", ADX_TEXT, AT(motion.fast), 0, 0,
     "motion: attributes that travel with the position; the rest are details"},
    {"details", "SHARE", ADX_REAL, AT(motion.details_share), 0, 0.95,
     "motion: of the air, for details (default: from the data)"},
    {"short-ids", NULL, ADX_FLAG, AT(motion.short_ids), 0, 0,
     "motion: number the objects, and send their own ids as a detail"},
    {"trail", "SECONDS", ADX_INTEGER, AT(motion.trail_s), 1, ADX_TRAIL_S_MAX,
     "motion: now and then, also send each object's track over so long, for --past"},
    {"outside-speed", "M_PER_S", ADX_REAL, AT(motion.outside_m_s), 0, 12000,
     "motion: how fast something may come out of unknown space (default: the fastest lately seen, and at least 15)"},
    {"confidence-column", "NAME", ADX_TEXT, AT(feed.confidence_column), 0, 0,
     "motion: the attribute that says how likely an object is to be there, from 0 to 1, for --likely"},
    {0},
};

adx_option adx_format_option_table[ADX_FORMATS_MAX * ADX_FORMAT_SETTINGS_MAX + 1];

__attribute__((constructor)) static void gather_format_options(void)
{
    adx_option *option = adx_format_option_table;
    for (size_t format = 0; format < adx_format_count; format++) {
        const adx_format_setting *settings = adx_formats[format].settings;
        for (size_t i = 0; settings && i < ADX_FORMAT_SETTINGS_MAX && settings[i].name; i++) {
            size_t offset = AT(format_settings) + (format * ADX_FORMAT_SETTINGS_MAX + i) * sizeof(uint32_t);
            *option++ = (adx_option){settings[i].name, "N", ADX_INTEGER, offset, settings[i].least, settings[i].most,
                                     settings[i].help};
        }
    }
}

const adx_option adx_feed_option_table[] = {
    {"begin", "TIME", ADX_TEXT, AT(begin), 0, 0, "replay from this time (default: the feed's first)"},
    {"step", "SECONDS|air", ADX_REAL, AT(step_s), 0, 1e9,
     "of the feed for each cycle; 0 holds it still (default: air, the cycle's air time)"},
    {"ttl", "SECONDS", ADX_REAL, AT(ttl_s), 0, 1e10, "drop an object whose latest report is older (default: never)"},
    {"max-objects", "N", ADX_INTEGER, AT(objects_max), 1, ADX_TABLE_MAX, "refuse more (default 4000000)"},
    {0},
};

const adx_option adx_reading_option_table[] = {
    {"space", "auto|globe|plane", ADX_CHOICE, IN_FEED(space), 0, 0, "where the feed does not say (default globe)"},
    {"id-column", "NAME", ADX_TEXT, IN_FEED(columns[ADX_ID]), 0, 0,
     "columns are otherwise found by their usual names; in JSON, a NAME may be a path such as device.name"},
    {"lon-column", "NAME", ADX_TEXT, IN_FEED(columns[ADX_LON]), 0, 0, "in degrees"},
    {"lat-column", "NAME", ADX_TEXT, IN_FEED(columns[ADX_LAT]), 0, 0, "in degrees"},
    {"x-column", "NAME", ADX_TEXT, IN_FEED(columns[ADX_X]), 0, 0, "in metres"},
    {"y-column", "NAME", ADX_TEXT, IN_FEED(columns[ADX_Y]), 0, 0, "in metres"},
    {"position-column", "NAME", ADX_TEXT, IN_FEED(columns[ADX_POSITION]), 0, 0, "both coordinates, or a WKT point"},
    {"time-column", "NAME", ADX_TEXT, IN_FEED(columns[ADX_TIME]), 0, 0, "or none"},
    {"time-zone", "ZONE", ADX_TEXT, IN_FEED(time_zone), 0, 0,
     "of times that name none, such as Europe/Oslo (default UTC)"},
    {"time-unit", "auto|seconds|days", ADX_CHOICE, IN_FEED(time_unit), 0, 0,
     "for numbers such as 45292.5, which may be a spreadsheet's days"},
    {"category-column", "NAME", ADX_TEXT, IN_FEED(columns[ADX_CATEGORY]), 0, 0,
     "its comma-separated values are the object's categories"},
    {"speed-column", "NAME", ADX_TEXT, IN_FEED(speed_column), 0, 0, "for motion and --predict"},
    {"course-column", "NAME", ADX_TEXT, IN_FEED(course_column), 0, 0, "in degrees clockwise from north"},
    {"line-column", "NAME", ADX_TEXT, IN_FEED(line_column), 0, 0, "for --ways: the route that an object is on"},
    {"speed-unit", "auto|m/s|km/h|kn|mph", ADX_CHOICE, IN_FEED(speed_unit), 0, 0,
     "where the column's name does not tell (default m/s)"},
    {"list", "PATH", ADX_TEXT, IN_FEED(list), 0, 0,
     "where in a JSON document the objects are (default: the only list with positions)"},
    {"where", "TEST", ADX_LIST, IN_FEED(where), 0, 0,
     "take only reports with NAME=VALUE, NAME!=VALUE, or NAME<NUMBER with <, <=, > or >=; repeatable"},
    {"while", "TEST", ADX_LIST, IN_FEED(stays_while), 0, 0, "likewise, but a report that fails it removes its object"},
    {"keep", "A,B", ADX_TEXT, IN_FEED(keep), 0, 0, "the attributes to send (default: all)"},
    {"format", "NAME", ADX_TEXT, IN_FEED(format), 0, 0,
     "csv, json, xml, gtfs, nmea, basestation, aprs or cot (default: by the first bytes)"},
    {"encoding", "NAME", ADX_TEXT, IN_FEED(encoding), 0, 0, "of a feed that is not Unicode (default Windows-1252)"},
    {"date-order", "auto|dmy|mdy", ADX_CHOICE, IN_FEED(date_order), 0, 0, "for dates such as 01/02/2024"},
    {"position-order", "auto|lon,lat|lat,lon", ADX_CHOICE, IN_FEED(position_order), 0, 0,
     "for two coordinates in one field"},
    {"decimal-mark", "auto|point|comma", ADX_CHOICE, IN_FEED(decimal_mark), 0, 0, "for numbers such as 1,234"},
    {0},
};

const adx_format *adx_format_chosen(const adx_station_options *options)
{
    return options->index ? adx_format_named(options->index) : adx_formats;
}

const char *adx_station_ignores(const adx_station_options *options, const adx_option *option)
{
    const adx_format *format = adx_format_chosen(options);
    size_t own = AT(format_settings) + (size_t)(format - adx_formats) * ADX_FORMAT_SETTINGS_MAX * sizeof(uint32_t);
    for (const adx_option *other = adx_format_option_table; other->name; other++)
        if (other == option &&
            (option->offset < own || option->offset >= own + ADX_FORMAT_SETTINGS_MAX * sizeof(uint32_t)))
            return "it is for another --index";
    if (strcmp(option->name, "m") == 0 && strcmp(format->reader->name, "dsi") == 0)
        return "dsi is spread over the cycle, and has no copies";
    return NULL;
}

static bool check_box(const char *option, const char *text, adx_fault *fault)
{
    double edges[4];
    if (!adx_parse_box(text, edges) || edges[1] > edges[3])
        return adx_fault_set(fault, "--%s takes W,S,E,N with S not above N, not \"%s\"", option, text);
    return true;
}

static const char *option_for_moving_only(const adx_station_options *options)
{
    const adx_motion_options *motion = &options->motion;
    if (motion->trail_s)
        return "--trail";
    if (options->feed.confidence_column)
        return "--confidence-column";
    if (motion->outside_m_s >= 0)
        return "--outside-speed";
    if (motion->fast)
        return "--fast";
    if (motion->details_share >= 0)
        return "--details";
    return motion->short_ids ? "--short-ids" : NULL;
}

static bool check_motion(const adx_station_options *options, adx_fault *fault)
{
    const adx_motion_options *motion = &options->motion;
    const struct airdex_format *format = adx_format_chosen(options)->reader;
    if (!format->moving && option_for_moving_only(options))
        return adx_fault_set(fault, "%s does not apply to --index %s; it is for --index motion",
                             option_for_moving_only(options), format->name);
    if (format->moving && (motion->predict || options->record || options->compress))
        return adx_fault_set(fault, "%s does not apply to --index %s",
                             motion->predict   ? "--predict"
                             : options->record ? "--record"
                                               : "--compress",
                             format->name);
    if (motion->rest_m >= 0 && !adx_has_slow_lane(format))
        return adx_fault_set(fault, "--rest is for --index lanes");
    if (motion->learns_ways && !format->moving && !motion->predict)
        return adx_fault_set(fault, "--ways goes with --index motion or --predict");
    if (!adx_fast_list_fits(motion->fast))
        return adx_fault_set(fault, "--fast is past the limit of %d attributes or %d bytes", ADX_FAST_MAX,
                             ADX_FAST_BYTES_MAX);
    return true;
}

static bool check_tests(const char *option, const adx_list *tests, adx_fault *fault)
{
    adx_comparison comparison;
    for (size_t i = 0; i < tests->count; i++)
        if (!adx_comparison_parse(tests->items[i], &comparison))
            return adx_fault_set(fault,
                                 "--%s takes NAME=VALUE, NAME!=VALUE, or NAME<NUMBER with <, <=, > or >=, not \"%s\"",
                                 option, tests->items[i]);
    return true;
}

bool adx_feed_options_check(const adx_feed_options *feed, const adx_station_options *options, adx_fault *fault)
{
    const char *const *columns = feed->columns;
    const struct airdex_format *format = adx_format_chosen(options)->reader;
    if (!check_tests("where", &feed->where, fault) || !check_tests("while", &feed->stays_while, fault))
        return false;

    if (feed->time_zone && !adx_zone_named(feed->time_zone))
        return adx_fault_set(
            fault,
            "--time-zone: this machine has no zone \"%.60s\"; give a name such as Europe/Oslo, from the package tzdata",
            feed->time_zone);
    if (!format->moving && !options->motion.predict && (feed->speed_column || feed->course_column || feed->speed_unit))
        return adx_fault_set(fault,
                             "--speed-column, --course-column and --speed-unit go with --index motion or --predict");
    if (feed->line_column && !options->motion.learns_ways)
        return adx_fault_set(fault, "--line-column goes with --ways");
    if ((columns[ADX_LON] || columns[ADX_LAT]) && (columns[ADX_X] || columns[ADX_Y]))
        return adx_fault_set(fault, "--lon-column and --lat-column exclude --x-column and --y-column");
    return true;
}

bool adx_station_options_check(const adx_station_options *options, adx_fault *fault)
{
    static const char names[] = ""
#include "index_formats/formats.def"
        ;
    adx_date_order order = (adx_date_order)options->feed.date_order;
    int64_t time_ms;
    adx_timing timing;
    if (!adx_timing_settle(&options->timing, &timing, fault))
        return false;
    if (options->index && !adx_format_named(options->index))
        return adx_fault_set(fault, "there is no --index %s; these are: %.*s", options->index, (int)sizeof names - 2,
                             names);
    if (!check_motion(options, fault) || !adx_feed_options_check(&options->feed, options, fault))
        return false;
    if (options->narrow && !adx_format_chosen(options)->reader->narrows)
        return adx_fault_set(fault, "--narrow is for --index bgi and --index hci");
    if (options->compress && options->record)
        return adx_fault_set(fault,
                             "--compress and --record exclude each other: records of one size are never compressed");
    if (strlen(options->name) > ADX_STATION_NAME_MAX)
        return adx_fault_set(fault, "--name is longer than the limit of 64 bytes");
    if (options->begin && adx_parse_time(options->begin, &order, &time_ms) != ADX_READ)
        return adx_fault_set(fault, "--begin takes a time such as 2017-03-21T08:00:00-05:00, not \"%s\"",
                             options->begin);
    for (size_t i = 0; i < options->unknown.count; i++)
        if (!check_box("unknown", options->unknown.items[i], fault))
            return false;
    return !options->area || check_box("area", options->area, fault);
}
