#include "broadcaster/program/command.h"

#include "broadcaster/feeds/reader.h"
#include "broadcaster/program/inputs.h"
#include "platform/io/file.h"
#include "platform/net/udp.h"
#include "platform/net/url.h"
#include "platform/sound/wav.h"

#include <string.h>

#define AT(member) offsetof(adx_station_command, member)
#define IN_INPUT(member) offsetof(adx_input_options, member)

static const adx_option output_options[] = {
    {"to", "DEST", ADX_TEXT, AT(to), 0, 0,
     "osc.udp://HOST:PORT; a KISS modem, as kiss:///DEVICE[?baud=N] or kiss://HOST:PORT; an RNode, as rnode:///DEVICE; "
     "a transparent modem, as "
     "serial:///DEVICE[?baud=N]; gateway://HOST:PORT, at which to listen for LoRa gateways; audio:FILE or audio:-, for "
     "sound as WAV; or a capture: a file or - "
     "(default " ADX_DEFAULT_CHANNEL ")"},
    {"also-to", "DEST", ADX_LIST, AT(also_to), 0, 0, "a further output; repeatable"},
    {"unpaced", NULL, ADX_FLAG, AT(unpaced), 0, 0,
     "write a capture as fast as possible, with the timing that the other options give"},
    {"callsign", "CALL", ADX_TEXT, AT(output.callsign), 0, 0,
     "KISS frames and sound are AX.25 UI frames from CALL (default: bare buckets, and for sound N0CALL)"},
    {"frequency", "MHZ", ADX_REAL, AT(output.frequency_mhz), 100, 3000, "at which gateways and RNodes send"},
    {"power", "DBM", ADX_REAL, AT(output.power_dbm), 0, 36, "with which they send (default 14)"},
    {"gps-time", NULL, ADX_FLAG, AT(output.gps_time), 0, 0,
     "gateways send at GPS times, and so all together (default: at once)"},
    {"cycles", "N", ADX_INTEGER, AT(cycles), 1, UINT32_MAX,
     "stop after so many (default: 1 into a file, otherwise never)"},
    {"interface", "NAME", ADX_TEXT, AT(output.interface), 0, 0, "for a multicast group, in --to or --listen"},
    {"multicast-ttl", "HOPS", ADX_INTEGER, AT(output.hops), 0, 255, "likewise (default 1)"},
    {"key", "FILE", ADX_TEXT, AT(key), 0, 0, "tag every bucket under the 32 hex digits in this file"},
    {0},
};

static const adx_option osc_options[] = {
    {"listen", "[HOST:]PORT", ADX_TEXT, AT(osc.listen), 0, 0, "take updates over OSC (default host 127.0.0.1)"},
    {"allow", "CIDR", ADX_LIST, AT(osc.allow), 0, 0,
     "who may send them, or be a gateway; required beyond loopback; repeatable"},
    {0},
};

const adx_option adx_input_option_table[] = {
    {"poll", "SECONDS", ADX_REAL, IN_INPUT(poll_s), 0.01, 1e6, "between fetches, where FEED is a URL (default 30)"},
    {"header", "TEXT", ADX_LIST, IN_INPUT(headers), 0, 0,
     "'Name: value', to send with each fetch, and only to the URL's own host; repeatable"},
    {"header-file", "FILE", ADX_TEXT, IN_INPUT(header_file), 0, 0,
     "more such lines, which keeps keys off the command line"},
    {"stale", "SECONDS|never", ADX_REAL, IN_INPUT(stale_s), 0.001, 1e9,
     "say on air that the area is unknown after so long without good data (default: when a URL or broker has failed "
     "for five minutes, and for those or a pipe, when all reports are past --ttl)"},
    {"mqtt", "URL", ADX_TEXT, IN_INPUT(mqtt), 0, 0, "subscribe to mqtt[s]://[USER[:PASSWORD]@]HOST[:PORT]/TOPIC"},
    {"mqtt-password-file", "FILE", ADX_TEXT, IN_INPUT(mqtt_password_file), 0, 0, "keeps the password out of the URL"},
    {"mqtt-ca", "FILE", ADX_TEXT, IN_INPUT(mqtt_ca), 0, 0, "certificates to trust (default: the system's)"},
    {"id-level", "N", ADX_INTEGER, IN_INPUT(id_level), 1, 255, "the id is the N-th level of a message's topic, from 1"},
    {0},
};

static const adx_option operation_options[] = {
    {"state", "DIR", ADX_TEXT, AT(state), 0, 0, "keep the objects here, and start from them"},
    {"http", "[HOST:]PORT", ADX_TEXT, AT(http), 0, 0, "serve a map, /metrics, /healthz and /objects.geojson"},
    {"tiles", "URL", ADX_TEXT, AT(tiles), 0, 0,
     "a base map for the page, such as https://HOST/{z}/{x}/{y}.png; browsers fetch it themselves"},
    {"tiles-credit", "TEXT", ADX_TEXT, AT(tiles_credit), 0, 0, "the credit that the base map's licence asks for"},
    {"config", "FILE", ADX_TEXT, AT(config), 0, 0,
     "options as `name = value` lines, `feed = FEED`, and further feeds under `[feed NAME]`; the command line wins"},
    {"check", NULL, ADX_FLAG, AT(check), 0, 0, "validate, print the cycle's length and air time, and send nothing"},
    {0},
};

const adx_command adx_station_options_command = {
    "airdex-station",
    "broadcast moving objects with an air index",
    "[FEED] [OPTION]...",
    "FEED is a file, a URL, - for standard input, or a stream: udp://[HOST:]PORT, tcp://HOST:PORT, "
    "serial:///DEVICE[?baud=N], gpsd://HOST[:PORT], aprs://HOST:PORT[?filter=...], kiss://HOST:PORT, kiss:///DEVICE or "
    "a FIFO. It may be CSV, TSV, JSON, GeoJSON, GBFS, GTFS-realtime, SIRI-VM, raw or gpsd's AIS, BaseStation, readsb's "
    "aircraft, APRS, OGN, Cursor-on-Target, Meshtastic or SUMO floating-car XML, plain or in Zstandard. A file with "
    "times is replayed. SIGHUP reloads the configuration, the key and the files.",
    "  airdex-station udp://10110 --index motion --fast shipname --ttl 600\n"
    "  airdex-station buses.csv --begin 2017-03-21T08:00:00-05:00 --step 30 --ttl 600\n"
    "  airdex-station shops.csv --category-column kind --cycles 3 --to shops.air\n"
    "  airdex-station --listen 7701 --state /var/lib/airdex --http 8080\n",
    (const adx_option_group[]){{"Output", output_options, 0},
                               {"On air", adx_air_option_table, AT(station)},
                               {"Of one index", adx_format_option_table, AT(station)},
                               {"The feed", adx_feed_option_table, AT(station)},
                               {"Reading it", adx_reading_option_table, AT(station.feed)},
                               {"URLs and brokers", adx_input_option_table, AT(main)},
                               {"Updates over OSC", osc_options, 0},
                               {"Operation", operation_options, 0},
                               {0}},
};

static bool has_destination(const adx_station_command *c, const char *scheme)
{
    for (size_t i = 0; i < c->destinations.count; i++)
        if (adx_has_scheme(c->destinations.items[i], scheme))
            return true;
    return false;
}

static bool has_udp_feed(const adx_station_command *c)
{
    for (size_t i = 0; i <= c->named_count; i++) {
        const char *feed = i < c->named_count ? c->named[i].feed : c->main.feed;
        if (feed && adx_has_scheme(feed, "udp"))
            return true;
    }
    return false;
}

static bool reads_file(const adx_station_command *c, const char *path)
{
    for (size_t i = 0; i <= c->named_count; i++) {
        const adx_input_options *own = i < c->named_count ? &c->named[i] : &c->main;
        const char *const files[] = {c->key,           c->config,    c->station.unknown_file, own->feed,
                                     own->header_file, own->mqtt_ca, own->mqtt_password_file};
        for (size_t file = 0; file < sizeof files / sizeof *files; file++)
            if (files[file] && adx_same_file(files[file], path))
                return true;
    }
    return false;
}

/* The file that a capture or sound goes to; any other destination stays as it is. */
static const char *path_of(const char *destination)
{
    return adx_sound_path(destination) ? adx_sound_path(destination) : destination;
}

static bool check_destination(const adx_station_command *c, size_t index, adx_fault *fault)
{
    const char *to = c->destinations.items[index];
    if (reads_file(c, path_of(to)))
        return adx_usage_error(fault, "--to %s would overwrite a file that the station reads", to);
    for (size_t i = 0; i < index; i++) {
        const char *other = path_of(c->destinations.items[i]);
        if (strcmp(other, path_of(to)) == 0 || adx_same_file(other, path_of(to)))
            return adx_usage_error(fault, "--also-to %s is already an output", to);
    }
    if (c->unpaced && adx_is_url(path_of(to)))
        return adx_usage_error(fault, "--unpaced is for a capture, and not for %s", to);
    return adx_output_check(to, &c->output, fault);
}

static bool check_outputs(const adx_station_command *c, adx_fault *fault)
{
    const adx_output_options *output = &c->output;
    if (c->destinations.count > ADX_OUTPUTS_MAX)
        return adx_usage_error(fault, "there are more outputs than the limit of %d", ADX_OUTPUTS_MAX);
    if (output->callsign && !has_destination(c, "kiss") && !has_destination(c, "rnode") &&
        !c->station.timing.needs.has_sound)
        return adx_usage_error(fault, "--callsign needs a kiss:, rnode: or audio: output");
    if ((output->frequency_mhz > 0 || output->power_dbm >= 0) && !has_destination(c, "gateway") &&
        !has_destination(c, "rnode"))
        return adx_usage_error(
            fault,
            "--frequency and --power need a gateway: or rnode: output; any other modem is set with its own tools");
    if (output->gps_time && !has_destination(c, "gateway"))
        return adx_usage_error(fault, "--gps-time needs a gateway: output");
    for (size_t i = 0; i < c->destinations.count; i++)
        if (!check_destination(c, i, fault))
            return false;
    return true;
}

/* Works out what the outputs mean for the bucket, the pace and the number of cycles. */
static void settle_outputs(adx_station_command *c)
{
    adx_timing_options *timing = &c->station.timing;
    bool has_url = false;
    bool has_pipe = false;
    bool has_radio = timing->lora || adx_timing_limits_duty(timing);
    c->output.allow = c->osc.allow;
    c->output.timing = timing;
    c->osc.interface = c->output.interface;
    adx_list_add(&c->destinations, c->to);
    for (size_t i = 0; i < c->also_to.count; i++)
        adx_list_add(&c->destinations, c->also_to.items[i]);
    for (size_t i = 0; i < c->destinations.count; i++) {
        const char *to = c->destinations.items[i];
        adx_output_add_needs(to, &c->output, &timing->needs);
        has_url |= adx_is_url(path_of(to));
        has_pipe |= strcmp(path_of(to), "-") == 0 || (adx_sound_path(to) && adx_is_fifo(path_of(to)));
        has_radio |= adx_output_is_radio(to);
    }
    /* Sound has no gaps, so its reader's pace is enough. Only live data must be held back for a reader that has none.
     */
    bool wants_pace = timing->needs.has_sound ? has_pipe && adx_command_is_live(c) : adx_timing_is_given(timing);
    c->paced = !c->unpaced && (has_url || wants_pace);
    c->keeps_slots = c->paced && has_radio && !timing->needs.has_sound;
    if (c->cycles == 0 && !has_url && !has_pipe)
        c->cycles = 1;
}

/* --poll and --stale may be there only as the defaults of the named feeds. */
static bool check_input(const adx_station_command *c, const adx_input_options *own, adx_fault *fault)
{
    bool is_stream = own->feed && (adx_is_stream_url(own->feed) || adx_is_fifo(own->feed));
    bool is_url = own->feed && adx_is_url(own->feed) && !is_stream;
    bool is_pipe = own->feed && strcmp(own->feed, "-") == 0;
    bool is_default = !own->name && c->named_count > 0 && !own->feed && !own->mqtt;
    if (own->name && !own->feed == !own->mqtt)
        return adx_usage_error(fault, "it needs one source: `feed = FILE`, `feed = URL` or `mqtt = URL`");
    if (own->name && is_pipe)
        return adx_usage_error(fault, "only the station's own FEED can be standard input");
    if (own->poll_s > 0 && !is_url && !is_default)
        return adx_usage_error(fault, "--poll needs a URL as the FEED");
    if ((own->headers.count > 0 || own->header_file) && !is_url)
        return adx_usage_error(fault, "--header and --header-file need a URL as the FEED");
    if (own->stale_s != 0 && !is_url && !is_stream && !is_pipe && !own->mqtt && !is_default &&
        (own->name || !c->osc.listen))
        return adx_usage_error(fault,
                               "--stale needs a live source: a URL, a stream, standard input, --listen or --mqtt");
    if ((own->mqtt_ca || own->mqtt_password_file || own->id_level) && !own->mqtt)
        return adx_usage_error(fault, "--mqtt-ca, --mqtt-password-file and --id-level need --mqtt");
    if (own->id_level && own->reading.columns[ADX_ID] && !own->feed)
        return adx_usage_error(fault, "--id-level and --id-column exclude each other");
    if (own->reading.format && !adx_reader_named(own->reading.format, fault))
        return adx_blame_usage(fault);
    return adx_feed_options_check(&own->reading, &c->station, fault) || adx_blame_usage(fault);
}

static bool check(const adx_station_command *c, adx_fault *fault)
{
    adx_address address;
    if (!adx_station_options_check(&c->station, fault))
        return adx_blame_usage(fault);
    if (!c->main.feed && !c->osc.listen && !c->main.mqtt && !c->state && c->named_count == 0)
        return adx_usage_error(fault, "there is nothing to send: give a FEED, --listen or --mqtt; see --help");
    if (!check_input(c, &c->main, fault))
        return false;
    for (size_t i = 0; i < c->named_count; i++)
        if (!check_input(c, &c->named[i], fault))
            return adx_fault_prefix(fault, "%s: [feed %s]: ", c->config, c->named[i].name);
    if (c->osc.allow.count > 0 && !c->osc.listen && !has_destination(c, "gateway") && !has_udp_feed(c))
        return adx_usage_error(fault, "--allow needs --listen, a udp: feed, or a gateway: output");
    if (!check_outputs(c, fault))
        return false;
    if ((c->tiles && !c->http) || (c->tiles_credit && !c->tiles))
        return adx_usage_error(fault, "%s", c->tiles ? "--tiles needs --http" : "--tiles-credit needs --tiles");
    if (c->tiles && !adx_url_tile_origin(c->tiles, (char[ADX_URL_SHOWN_SIZE]){0}))
        return adx_usage_error(fault,
                               "--tiles takes an http or https URL with {z}, {x} and {y}, and no user or password");
    if (c->http && !adx_address_parse(c->http, &address, fault))
        return adx_fault_prefix(fault, "--http: ") || adx_blame_usage(fault);
    if ((c->http && !AIRDEX_WITH_MICROHTTPD) || (c->state && !AIRDEX_WITH_SQLITE))
        return adx_usage_error(fault, "%s",
                               c->state && !AIRDEX_WITH_SQLITE ? "--state needs a build with AIRDEX_WITH_SQLITE"
                                                               : "--http needs a build with AIRDEX_WITH_MICROHTTPD");
    return true;
}

/* Those that can be ignored are all numbers that are 0 unless given. */
static void warn_of_ignored(const adx_station_command *c, const adx_option *table)
{
    char text[ADX_OPTION_TEXT];
    for (const adx_option *option = table; option->name; option++) {
        const char *why = adx_station_ignores(&c->station, option);
        if (why && *adx_option_get(&adx_station_options_command, option, c, text))
            adx_log("warning: --%s is ignored: %s", option->name, why);
    }
}

bool adx_station_command_read(int argc, char **argv, adx_station_command *c, adx_fault *fault)
{
    adx_arguments arguments;
    *c = (adx_station_command){.station = adx_station_defaults,
                               .main = {.ttl_s = -1},
                               .output = {.hops = 1, .power_dbm = -1},
                               .to = ADX_DEFAULT_CHANNEL};
    if (!adx_arguments_read(&adx_station_options_command, argc, argv, true, &arguments, fault) ||
        !adx_arguments_apply(&adx_station_options_command, &arguments, c, fault))
        return false;
    c->main.feed = arguments.operand;
    if (c->config && !adx_read_config(c, &arguments, fault))
        return false;
    c->main.reading = c->station.feed;
    for (size_t i = 0; i <= c->named_count; i++) {
        adx_input_options *own = i < c->named_count ? &c->named[i] : &c->main;
        own->allow = c->osc.allow;
        own->interface = c->output.interface;
    }
    settle_outputs(c);
    if (!check(c, fault))
        return false;
    warn_of_ignored(c, adx_air_option_table);
    warn_of_ignored(c, adx_format_option_table);
    return true;
}
