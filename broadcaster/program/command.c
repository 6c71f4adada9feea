#include "broadcaster/program/command.h"

#include "platform/io/file.h"
#include "platform/net/udp.h"
#include "platform/text/text.h"

#include <string.h>

#if AIRDEX_WITH_INIH
#include <ini.h>
#endif

#define AT(member) offsetof(adx_station_command, member)

static const adx_option output_options[] = {
    {"to", "DEST", ADX_TEXT, AT(to), 0, 0,
     "osc.udp://HOST:PORT; a KISS modem, as kiss:///DEVICE[?baud=N] or kiss://HOST:PORT; a transparent one, as "
     "serial:///DEVICE[?baud=N]; gateway://HOST:PORT, at which to listen for LoRa gateways; or a capture: a file or - "
     "(default " ADX_DEFAULT_CHANNEL ")"},
    {"also-to", "DEST", ADX_LIST, AT(also_to), 0, 0, "a further output; repeatable"},
    {"unpaced", NULL, ADX_FLAG, AT(unpaced), 0, 0,
     "write a capture as fast as possible, with the timing that the other options give"},
    {"callsign", "CALL", ADX_TEXT, AT(output.callsign), 0, 0,
     "KISS frames are AX.25 UI frames from CALL (default: bare buckets)"},
    {"frequency", "MHZ", ADX_REAL, AT(output.frequency_mhz), 100, 3000, "at which gateways send"},
    {"power", "DBM", ADX_REAL, AT(output.power_dbm), 0, 36, "with which they send (default 14)"},
    {"gps-time", NULL, ADX_FLAG, AT(output.gps_time), 0, 0,
     "gateways send at GPS times, and so all together (default: at once)"},
    {"cycles", "N", ADX_INTEGER, AT(cycles), 1, UINT32_MAX,
     "stop after so many (default: 1 into a file, otherwise never)"},
    {"interface", "NAME", ADX_TEXT, AT(output.interface), 0, 0, "for a multicast group"},
    {"multicast-ttl", "HOPS", ADX_INTEGER, AT(output.hops), 0, 255, "likewise (default 1)"},
    {"key", "FILE", ADX_TEXT, AT(key), 0, 0, "tag every bucket under the 32 hex digits in this file"},
    {0},
};

static const adx_option live_options[] = {
    {"listen", "[HOST:]PORT", ADX_TEXT, AT(live.listen), 0, 0, "take updates over OSC (default host 127.0.0.1)"},
    {"allow", "CIDR", ADX_LIST, AT(live.allow), 0, 0,
     "who may send them, or be a gateway; required beyond loopback; repeatable"},
    {"poll", "SECONDS", ADX_REAL, AT(live.poll_s), 0.01, 1e6, "between fetches, where FEED is a URL (default 30)"},
    {"header", "TEXT", ADX_LIST, AT(live.headers), 0, 0,
     "'Name: value', to send with each fetch, and only to the URL's own host; repeatable"},
    {"header-file", "FILE", ADX_TEXT, AT(live.header_file), 0, 0,
     "more such lines, which keeps keys off the command line"},
    {"stale", "SECONDS", ADX_REAL, AT(live.stale_s), 0.001, 1e9,
     "say on air that the area is unknown after so long without good data (default: when a URL or broker has failed "
     "for five minutes)"},
    {"mqtt", "URL", ADX_TEXT, AT(live.mqtt), 0, 0, "subscribe to mqtt[s]://[USER[:PASSWORD]@]HOST[:PORT]/TOPIC"},
    {"mqtt-password-file", "FILE", ADX_TEXT, AT(live.mqtt_password_file), 0, 0, "keeps the password out of the URL"},
    {"mqtt-ca", "FILE", ADX_TEXT, AT(live.mqtt_ca), 0, 0, "certificates to trust (default: the system's)"},
    {0},
};

static const adx_option operation_options[] = {
    {"state", "DIR", ADX_TEXT, AT(state), 0, 0, "keep the objects here, and start from them"},
    {"http", "[HOST:]PORT", ADX_TEXT, AT(http), 0, 0, "serve a map, /metrics, /healthz and /objects.geojson"},
    {"config", "FILE", ADX_TEXT, AT(config), 0, 0,
     "options as `name = value` lines, and `feed = FEED`; the command line wins"},
    {"check", NULL, ADX_FLAG, AT(check), 0, 0, "validate, print the cycle's length and air time, and send nothing"},
    {0},
};

static const adx_command command = {
    "airdex-station",
    "broadcast moving objects with an air index",
    "[FEED] [OPTION]...",
    "FEED is a file, a URL, or - for standard input: CSV, TSV, GeoJSON, JSON Lines, GBFS, GTFS-realtime or SUMO "
    "floating-car XML, plain or in Zstandard. A file with times is replayed.",
    "  airdex-station buses.csv --begin 2017-03-21T08:00:00-05:00 --step 30 --ttl 600\n"
    "  airdex-station shops.csv --category-column kind --cycles 3 --to shops.air\n"
    "  airdex-station --listen 7701 --state /var/lib/airdex --http 8080\n",
    (const adx_option_group[]){{"Output", output_options, 0},
                               {"On air", adx_air_option_table, AT(station)},
                               {"Of one index", adx_format_option_table, AT(station)},
                               {"The feed", adx_feed_option_table, AT(station)},
                               {"Live updates", live_options, 0},
                               {"Operation", operation_options, 0},
                               {0}},
};

#if AIRDEX_WITH_INIH
typedef struct {
    adx_station_command *target;
    const adx_arguments *arguments;
    char *rest;
    size_t line;
    adx_fault *fault;
    bool failed; /* The fault is filled in, and no further line is read. */
} config;

/* Without their indent, which would make a line continue the one before. */
static char *next_line(char *out, int room, void *context)
{
    config *c = context;
    const char *line = c->rest && !c->failed ? adx_trim(strsep(&c->rest, "\n")) : NULL;
    c->line++;
    if (line && strlen(line) + 3 > (size_t)room) {
        adx_usage_error(c->fault, "%s:%zu: longer than the limit of %d bytes", c->target->config, c->line, room - 3);
        c->failed = true;
        return NULL;
    }
    return line ? memcpy(out, line, strlen(line) + 1) : NULL;
}

static int take_setting(void *context, const char *section, const char *given_name, const char *given_value)
{
    (void)section;
    config *c = context;
    char *name = adx_keep(adx_copy_text(given_name + strspn(given_name, "-")));
    char *value = adx_keep(adx_copy_text(given_value ? given_value : "yes"));
    char *comment = strchr("\"'", value[0]) ? NULL : strstr(value, " #");
    if (comment)
        *comment = '\0';
    name = adx_trim(name);
    value = adx_trim(value);
    size_t length = strlen(value);
    for (char *at = name; *at; at++)
        *at = (char)(*at == '_' ? '-' : *at >= 'A' && *at <= 'Z' ? *at - 'A' + 'a' : *at);
    if (length >= 2 && strchr("\"'", value[0]) && value[length - 1] == value[0])
        value++ [length - 1] = '\0';
    if (strcmp(name, "feed") == 0) {
        c->target->feed = value;
        return 1;
    }
    adx_fault fault = {"one configuration file cannot name another"};
    const adx_option *option = strcmp(name, "config") == 0 ? NULL : adx_option_find(&command, name, &fault);
    if (!option ||
        (!adx_arguments_have(c->arguments, name) && !adx_option_set(&command, option, value, c->target, &fault))) {
        adx_usage_error(c->fault, "%s:%zu: %s", c->target->config, c->line, fault.text);
        c->failed = true;
    }

    return 1;
}

static bool read_config(adx_station_command *target, const adx_arguments *arguments, adx_fault *fault)
{
    adx_buffer text = {0};
    const char *guessed;
    if (!adx_file_read(target->config, &text, 4 << 20, fault) || !adx_text_decode(&text, NULL, &guessed, fault))
        return adx_fault_set(fault, "--config %s", fault->text);
    if (guessed)
        adx_log("%s: it is not UTF-8, so reading it as %s", target->config, guessed);
    config c = {target, arguments, adx_keep(text.bytes), 0, fault, false};
#if INIH_SETS_MAX_LINE
    ini_max_line = 4096;
#endif
    int line = ini_parse_stream(next_line, &c, take_setting, &c);
    if (c.failed)
        return false;
    if (line != 0)
        return adx_usage_error(fault, "%s:%d: expected `name = value`", target->config, line);
    return true;
}
#else
static bool read_config(adx_station_command *target, const adx_arguments *arguments, adx_fault *fault)
{
    (void)target, (void)arguments;
    return adx_usage_error(fault, "--config needs a build with AIRDEX_WITH_INIH");
}
#endif

static bool has_destination(const adx_station_command *c, const char *scheme)
{
    for (size_t i = 0; i < c->destinations.count; i++)
        if (adx_has_scheme(c->destinations.items[i], scheme))
            return true;
    return false;
}

static bool check_destination(const adx_station_command *c, size_t index, adx_fault *fault)
{
    const char *to = c->destinations.items[index];
    const char *const inputs[] = {
        c->feed, c->key, c->config, c->station.unknown_file, c->live.mqtt_ca, c->live.mqtt_password_file};
    for (size_t i = 0; i < sizeof inputs / sizeof *inputs; i++)
        if (inputs[i] && adx_same_file(inputs[i], to))
            return adx_usage_error(fault, "--to %s would overwrite a file that the station reads", to);
    for (size_t i = 0; i < index; i++)
        if (strcmp(c->destinations.items[i], to) == 0 || adx_same_file(c->destinations.items[i], to))
            return adx_usage_error(fault, "--also-to %s is already an output", to);
    if (c->unpaced && adx_is_url(to))
        return adx_usage_error(fault, "--unpaced is for a capture, and not for %s", to);
    return adx_output_check(to, &c->output, fault);
}

static bool check_outputs(const adx_station_command *c, adx_fault *fault)
{
    const adx_output_options *output = &c->output;
    if (c->destinations.count > ADX_OUTPUTS_MAX)
        return adx_usage_error(fault, "there are more outputs than the limit of %d", ADX_OUTPUTS_MAX);
    if (output->callsign && !has_destination(c, "kiss"))
        return adx_usage_error(fault, "--callsign needs a kiss: output");
    if ((output->frequency_mhz > 0 || output->power_dbm >= 0 || output->gps_time) && !has_destination(c, "gateway"))
        return adx_usage_error(
            fault, "--frequency, --power and --gps-time need a gateway: output; a modem is set with its own tools");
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
    bool has_radio = timing->lora || timing->duty_percent < 100;
    c->output.allow = c->live.allow;
    c->output.timing = timing;
    adx_list_add(&c->destinations, c->to);
    for (size_t i = 0; i < c->also_to.count; i++)
        adx_list_add(&c->destinations, c->also_to.items[i]);
    for (size_t i = 0; i < c->destinations.count; i++) {
        const char *to = c->destinations.items[i];
        timing->added_bytes = ADX_MAX(timing->added_bytes, adx_output_added_bytes(to, &c->output));
        has_url |= adx_is_url(to);
        has_pipe |= strcmp(to, "-") == 0;
        has_radio |= adx_output_is_radio(to);
    }
    c->paced = !c->unpaced && (has_url || adx_timing_is_given(timing));
    c->keeps_slots = c->paced && has_radio;
    if (c->cycles == 0 && !has_url && !has_pipe)
        c->cycles = 1;
}

static bool check(const adx_station_command *c, adx_fault *fault)
{
    adx_address address;
    if (!adx_station_options_check(&c->station, fault))
        return adx_blame_usage(fault);
    if (!c->feed && !c->live.listen && !c->live.mqtt && !c->state)
        return adx_usage_error(fault, "there is nothing to send: give a FEED, --listen or --mqtt; see --help");
    if (c->live.poll_s > 0 && !(c->feed && adx_is_url(c->feed)))
        return adx_usage_error(fault, "--poll needs a URL as the FEED");
    if ((c->live.headers.count > 0 || c->live.header_file) && !(c->feed && adx_is_url(c->feed)))
        return adx_usage_error(fault, "--header and --header-file need a URL as the FEED");
    if (c->live.stale_s > 0 && !c->live.listen && !c->live.mqtt &&
        !(c->feed && (adx_is_url(c->feed) || strcmp(c->feed, "-") == 0)))
        return adx_usage_error(fault, "--stale needs a live source: a URL, standard input, --listen or --mqtt");
    if (c->live.allow.count > 0 && !c->live.listen && !has_destination(c, "gateway"))
        return adx_usage_error(fault, "--allow needs --listen, or a gateway: output");
    if ((c->live.mqtt_ca || c->live.mqtt_password_file) && !c->live.mqtt)
        return adx_usage_error(fault, "--mqtt-ca and --mqtt-password-file need --mqtt");
    if (!check_outputs(c, fault))
        return false;
    if (c->http && !adx_address_parse(c->http, &address, fault))
        return adx_usage_error(fault, "--http: %s", fault->text);
    if ((c->http && !AIRDEX_WITH_MICROHTTPD) || (c->state && !AIRDEX_WITH_SQLITE))
        return adx_usage_error(fault, "%s",
                               c->state && !AIRDEX_WITH_SQLITE ? "--state needs a build with AIRDEX_WITH_SQLITE"
                                                               : "--http needs a build with AIRDEX_WITH_MICROHTTPD");
    return true;
}

bool adx_station_command_read(int argc, char **argv, adx_station_command *c, adx_fault *fault)
{
    adx_arguments arguments;
    *c = (adx_station_command){
        .station = adx_station_defaults, .output = {.hops = 1, .power_dbm = -1}, .to = ADX_DEFAULT_CHANNEL};
    if (!adx_arguments_read(&command, argc, argv, true, &arguments, fault) ||
        !adx_arguments_apply(&command, &arguments, c, fault))
        return false;
    if (c->config && !read_config(c, &arguments, fault))
        return false;
    if (arguments.operand)
        c->feed = arguments.operand;
    settle_outputs(c);
    return check(c, fault);
}
