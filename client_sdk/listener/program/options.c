#include "client_sdk/listener/program/listen.h"
#include "platform/io/file.h"
#include "platform/net/udp.h"
#include "platform/sound/wav.h"

#include <math.h>
#include <string.h>

#define AT(member) offsetof(adx_listen_options, member)

static const adx_option channel_options[] = {
    {"from", "SRC", ADX_LIST, AT(from), 0, 0,
     "osc.udp://HOST:PORT; a modem, as kiss://HOST:PORT, kiss:///DEVICE[?baud=N], rnode:///DEVICE or "
     "serial:///DEVICE[?baud=N]; sound, as audio:FILE or audio:-[?rate=HZ]; a capture; or -; repeat it for several "
     "stations (default " ADX_DEFAULT_CHANNEL ")"},
    {"join", "SRC", ADX_LIST, AT(join), 0, 0,
     "keep the objects that have a partner on this channel, --within M; repeatable"},
    {"key", "FILE", ADX_TEXT, AT(key), 0, 0, "the station's key"},
    {"interface", "NAME", ADX_TEXT, AT(interface), 0, 0, "for a multicast group"},
    {"lora", "SF,KHZ[,CR]", ADX_TEXT, AT(tuning.lora), 0, 0, "to set an RNode up with, as the station's"},
    {"frequency", "MHZ", ADX_REAL, AT(tuning.frequency_mhz), 100, 3000, "likewise"},
    {"power", "DBM", ADX_REAL, AT(tuning.power_dbm), 0, 36, "likewise, though it never sends (default 14)"},
    {"start", "SLOT", ADX_INTEGER, AT(start), 0, UINT32_MAX, "in a capture: tune in at this bucket, from 0"},
    {"bucket", "BYTES", ADX_INTEGER, AT(bucket), ADX_BUCKET_MIN, ADX_BUCKET_MAX,
     "a capture's bucket size (default: found from it)"},
    {"timeout", "SECONDS", ADX_REAL, AT(timeout_s), 0.001, 1e9,
     "give up on a silent channel, or on gpsd without a fix"},
    {"jitter", "MS", ADX_REAL, AT(jitter_ms), 0, 10000,
     "on a live channel, wake this much early, besides the station's own jitter (default 6)"},
    {0},
};

static const adx_option place_options[] = {
    {"lon", "DEGREES", ADX_REAL, AT(lon), -180, 180, "on the globe"},
    {"lat", "DEGREES", ADX_REAL, AT(lat), -90, 90, "likewise"},
    {"x", "METRES", ADX_REAL, AT(x), -1e11, 1e11, "on the plane"},
    {"y", "METRES", ADX_REAL, AT(y), -1e11, 1e11, "likewise"},
    {"track", "FILE", ADX_TEXT, AT(track), 0, 0,
     "a CSV of lon,lat or x,y: a row for each cycle, and the last holds on. For --past it may have times; without "
     "them, a snapshot spreads the rows over that stretch"},
    {"gpsd", "HOST:PORT", ADX_TEXT, AT(gpsd), 0, 0, "take the position, speed and course from gpsd"},
    {"to-lon", "DEGREES", ADX_REAL, AT(to_lon), -180, 180, "where a trip ends"},
    {"to-lat", "DEGREES", ADX_REAL, AT(to_lat), -90, 90, "likewise"},
    {"to-x", "METRES", ADX_REAL, AT(to_x), -1e11, 1e11, "likewise"},
    {"to-y", "METRES", ADX_REAL, AT(to_y), -1e11, 1e11, "likewise"},
    {0},
};

static const adx_option further_options[] = {
    {"having", "TEST", ADX_LIST, AT(at_hand.having), 0, 0,
     "motion: only objects whose fast attribute passes NAME=VALUE, NAME!=VALUE, or NAME<NUMBER with <, <=, > or >=; "
     "repeatable"},
    {"and", NULL, ADX_FLAG, AT(has_further_query), 0, 0, "what follows is a further query, on the same buckets"},
    {0},
};

static const adx_option output_options[] = {
    {"follow", NULL, ADX_FLAG, AT(follow), 0, 0, "one answer a cycle; the table shows those that changed"},
    {"answers", "N", ADX_INTEGER, AT(answers), 1, UINT32_MAX, "with --follow: stop after so many"},
    {"print", "FORMAT", ADX_TEXT, AT(print), 0, 0,
     "how to show the answers: table, the default, or json; or the objects as nmea, cot or geojson, which on a live "
     "channel are carried forward between answers"},
    {"serve", "URL", ADX_LIST, AT(serve), 0, 0,
     "follow, and feed a plotter or TAK: as a TCP server at nmea://[HOST:]PORT or cot://[HOST:]PORT, or with datagrams "
     "to nmea+udp://HOST:PORT or cot+udp://HOST:PORT; repeatable. It must not feed an AIS transmitter"},
    {"http", "[HOST:]PORT", ADX_TEXT, AT(http), 0, 0,
     "follow, and serve /metrics, /healthz and /objects.geojson for what this receiver hears"},
    {"json", NULL, ADX_FLAG, AT(json), 0, 0, "the same as --print json: one JSON object a line"},
    {"trace", NULL, ADX_FLAG, AT(trace), 0, 0, "add the slots heard"},
    {"inspect", NULL, ADX_FLAG, AT(inspect), 0, 0, "describe the channel, in place of a query"},
    {0},
};

static const adx_command command = {
    "airdex-listen",
    "answer a spatial query from a broadcast",
    "[OPTION]...",
    "Tunes in to a station or a capture, wakes for a few of its buckets, and prints the answer with what it cost. An "
    "answer that is not complete says where more objects may be, and is still a success.",
    "  airdex-listen --lat 30.2672 --lon -97.7431 --knn 4 --follow\n"
    "  airdex-listen --from shops.air --lon 13.4 --lat 52.52 --radius 500 --category pharmacy --json\n"
    "  airdex-listen --gpsd localhost:2947 --radius 20000 --serve nmea://10110 --and --approach 500 --ahead 600 "
    "--cautious\n"
    "  airdex-listen --from buses.air --join stops.air --within 100\n"
    "  airdex-listen --from shops.air --inspect\n",
    (const adx_option_group[]){{"The channel", channel_options, 0},
                               {"Where the client is", place_options, 0},
                               ADX_QUERY_GROUPS(AT(at_hand.spec)),
                               {NULL, further_options, 0},
                               {"Output", output_options, 0},
                               {0}},
};

airdex_space adx_listen_space(const adx_listen_options *o)
{
    return !isnan(o->lon) || !isnan(o->to_lon) || o->gpsd ? AIRDEX_GLOBE
           : !isnan(o->x) || !isnan(o->to_x)              ? AIRDEX_PLANE
                                                          : AIRDEX_ANY_SPACE;
}

static bool has_trip(const adx_listen_options *o)
{
    for (uint32_t i = 0; i < o->query_count; i++)
        if (o->queries[i].spec.kind == &adx_kind_trip)
            return true;
    return false;
}

static const char *fault_in_places(const adx_listen_options *o, const adx_query_spec *spec)
{
    bool placed = !isnan(o->lon) || !isnan(o->x);
    if (isnan(o->lon) != isnan(o->lat) || isnan(o->x) != isnan(o->y))
        return "a position takes both --lon and --lat, or both --x and --y";
    if (isnan(o->to_lon) != isnan(o->to_lat) || isnan(o->to_x) != isnan(o->to_y) ||
        has_trip(o) == (isnan(o->to_lon) && isnan(o->to_x)))
        return "--trip goes with both --to-lon and --to-lat, or both --to-x and --to-y";
    if (adx_listen_space(o) == AIRDEX_GLOBE && (!isnan(o->x) || !isnan(o->to_x)))
        return "--lon and --lat are for the globe, and --x and --y for the plane: give one kind";
    if (placed && o->track)
        return "--track takes the place of --lon and --lat, or --x and --y";
    if (o->gpsd && (placed || o->track || spec->own_speed_m_s >= 0))
        return "--gpsd takes the place of a position, --track, --speed and --course";
    if (!placed && !o->track && !o->gpsd && adx_query_spec_has_position(spec))
        return "this query needs a position: give --lon and --lat, --x and --y, --track or --gpsd";
    return NULL;
}

static const char *fault_in_channels(const adx_listen_options *o)
{
    size_t urls = 0;
    size_t pipes = 0;
    size_t rnodes = 0;
    for (size_t i = 0; i < o->from.count; i++) {
        urls += adx_is_url(o->from.items[i]);
        rnodes += adx_has_scheme(o->from.items[i], "rnode");
        pipes += strcmp(o->from.items[i], "-") == 0;
    }
    if (o->join.count > 0 && o->from.count > o->join.count + 1)
        return "--join goes with one --from";
    if ((o->join.count > 0) != adx_query_spec_joins(&o->queries[0].spec))
        return "--join and --within go together";
    if (o->is_sound && (o->from.count > 1 || o->start > 0 || o->bucket > 0))
        return "audio: is for one channel, and goes with neither --start nor --bucket";
    if (urls > 0 && urls < o->from.count)
        return "the channels must be all live or all captures, since they share one clock";
    if (rnodes == 0 && (o->tuning.lora || o->tuning.frequency_mhz > 0 || o->tuning.power_dbm >= 0))
        return "--lora, --frequency and --power are for --from rnode:///DEVICE";
    if (rnodes > 1)
        return "only one channel can come from an RNode, since there is one --frequency";
    if (pipes > 1)
        return "only one channel can come from standard input";
    if (urls > 0 && (o->start > 0 || o->bucket > 0))
        return "--start and --bucket are for a capture, not a live channel";
    if (o->query_count > 1 && (o->from.count > 1 || o->inspect))
        return "--and is for queries on one channel";
    if (o->answers > 1 && !o->follow)
        return "--answers goes with --follow";
    return o->inspect && o->from.count > 1 ? "--inspect is for one channel" : NULL;
}

static bool choose_screen(adx_listen_options *o, adx_fault *fault)
{
    if (o->json && o->print && strcmp(o->print, "json") != 0)
        return adx_fault_set(fault, "--json does not go with --print %.60s", o->print);
    o->screen = adx_screen_named(o->json ? "json" : o->print, fault);
    o->json = o->screen == &adx_screen_json;
    return o->screen != NULL;
}

/* The options of a query are its own up to the next --and. All others are for the whole listener. */
static bool apply_arguments(const adx_arguments *arguments, adx_listen_options *o, adx_fault *fault)
{
    for (size_t start = 0, end = 0; end <= arguments->count; end++) {
        if (end < arguments->count && strcmp(arguments->settings[end].option->name, "and") != 0)
            continue;
        if (o->query_count == ADX_QUERIES_MAX)
            return adx_usage_error(fault, "a listener takes up to 8 queries");
        o->at_hand = (adx_asked){adx_query_spec_defaults()};
        adx_arguments part = {end > start ? arguments->settings + start : NULL, end - start};
        if (!adx_arguments_apply(&command, &part, o, fault))
            return false;
        o->queries[o->query_count++] = o->at_hand;
        start = end + 1;
    }
    return true;
}

static bool check_query(const adx_listen_options *o, const adx_asked *asked, adx_fault *fault)
{
    const adx_query_spec *spec = &asked->spec;
    const char *cause = fault_in_places(o, spec);
    bool takes_having =
        o->from.count == 1 && spec->kind->gives != ADX_GIVES_TRIP && spec->kind->gives != ADX_GIVES_ESTIMATES;
    if (cause)
        return adx_fault_set(fault, "%s", cause);
    if (asked->having.count > 0 && !takes_having)
        return adx_fault_set(fault, "--having is for one station, and goes with neither --trip nor --overview");
    if (!adx_having_check(&asked->having, fault) || !adx_query_spec_check_follow(spec, o->follow, fault))
        return false;
    if (spec->every_s > spec->ahead_s && spec->ahead_s >= 0)
        adx_log("warning: --every %g is longer than --ahead %g, so an object can come and go between two answers",
                spec->every_s, spec->ahead_s);
    return true;
}

static bool check(adx_listen_options *o, adx_fault *fault)
{
    const char *cause = fault_in_channels(o);
    if (cause)
        return adx_fault_set(fault, "%s", cause);
    for (uint32_t i = 0; i < o->query_count && !o->inspect; i++)
        if (!adx_query_spec_parse(&o->queries[i].spec, (uint32_t)o->from.count, fault))
            return o->query_count > 1 && adx_fault_prefix(fault, "query %u: ", i);
    for (uint32_t i = 0; i < o->query_count && !o->inspect; i++)
        if (!check_query(o, &o->queries[i], fault))
            return o->query_count > 1 && adx_fault_prefix(fault, "query %u: ", i);
    return choose_screen(o, fault) && adx_display_check(o, fault);
}

bool adx_listen_options_read(int argc, char **argv, adx_listen_options *read, adx_fault *fault)
{
    adx_listen_options *o = read;
    adx_arguments arguments;
    *o = (adx_listen_options){.jitter_ms = 6, .tuning.power_dbm = -1};
    o->lon = o->lat = o->x = o->y = o->to_lon = o->to_lat = o->to_x = o->to_y = NAN;
    if (!adx_arguments_read(&command, argc, argv, false, &arguments, fault) || !apply_arguments(&arguments, o, fault))
        return false;
    o->follow = o->follow || o->serve.count > 0 || o->http;
    if (o->from.count == 0)
        adx_list_add(&o->from, ADX_DEFAULT_CHANNEL);
    for (size_t i = 0; i < o->join.count; i++)
        adx_list_add(&o->from, o->join.items[i]);
    for (size_t i = 0; i < o->from.count; i++) {
        const char *path = adx_sound_path(o->from.items[i]);
        if (!path && !adx_check_not_bare_address("--from", o->from.items[i], fault))
            return false;
        bool is_pipe = path && (strcspn(path, "?") == 1 ? path[0] == '-' : adx_is_fifo(path));
        o->is_sound |= path != NULL;
        o->is_live_sound = is_pipe && (o->serve.count > 0 || o->http || o->gpsd);
    }
    return check(o, fault) || adx_blame_usage(fault);
}
