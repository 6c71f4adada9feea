/* The configuration file: `name = value` lines, and a section for each further feed. */
#include "broadcaster/program/command.h"
#include "platform/io/file.h"
#include "platform/net/udp.h"
#include "platform/text/text.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

const adx_command adx_named_feed_command = {
    .groups = (const adx_option_group[]){
        {"", adx_input_option_table, 0},
        {"", adx_reading_option_table, offsetof(adx_input_options, reading)},
        {"", (const adx_option[]){{"ttl", "SECONDS", ADX_REAL, offsetof(adx_input_options, ttl_s), 0, 1e10}, {0}}, 0},
        {0}}};

#if AIRDEX_WITH_INIH
#include <ini.h>

enum { FEEDS_MAX = 64, FEED_NAME_MAX = 40, FILE_MAX = 4 << 20 };

typedef struct {
    adx_station_command *target;
    const adx_arguments *arguments;
    char *rest;
    const char *text; /* Of the line at hand. */
    size_t line;
    adx_input_options *feed; /* Whose section that is in, or NULL. */
    bool reads_feeds;        /* The sections are read in a second pass, when their defaults are known. */
    adx_fault *fault;
    bool failed; /* The fault is filled in, and no further line is read. */
} config;

static void fail(config *c, const char *cause)
{
    adx_usage_error(c->fault, "%s:%zu: %s", c->target->config, c->line, cause);
    c->failed = true;
}

static char *without_quotes(char *text)
{
    size_t length = strlen(text);
    if (length < 2 || !strchr("\"'", text[0]) || text[length - 1] != text[0])
        return text;
    text[length - 1] = '\0';
    return text + 1;
}

/* Options for reading that stand above the sections are their defaults, unless they are the main feed's own. */
static void add_feed(config *c, const char *name)
{
    adx_station_command *target = c->target;
    for (size_t i = 0; i < target->named_count; i++)
        if (adx_feed_owner(target->named[i].name) == adx_feed_owner(name))
            fail(c, "there is already a feed of this name");
    if (strlen(name) > FEED_NAME_MAX || target->named_count == FEEDS_MAX)
        fail(c, "past the limit of 64 feeds, or of 40 bytes for a feed's name");
    if (c->failed)
        return;
    c->feed = &target->named[target->named_count++];
    *c->feed = (adx_input_options){.name = name, .ttl_s = -1};
    if (!target->main.feed && !target->main.mqtt)
        c->feed->reading = target->station.feed;
    c->feed->reading.where = c->feed->reading.stays_while = (adx_list){0};
}

static void finish_feed(const adx_station_command *target, adx_input_options *feed)
{
    bool is_url = feed->feed && adx_is_url(feed->feed);
    if (target->main.feed || target->main.mqtt)
        return;
    if (feed->reading.where.count == 0)
        feed->reading.where = target->station.feed.where;
    if (feed->reading.stays_while.count == 0)
        feed->reading.stays_while = target->station.feed.stays_while;
    if (feed->poll_s == 0 && is_url && !adx_is_stream_url(feed->feed))
        feed->poll_s = target->main.poll_s;
    if (feed->stale_s == 0 && (is_url || feed->mqtt))
        feed->stale_s = target->main.stale_s;
}

/* Any other heading means nothing, and its lines are the station's. */
static void take_heading(config *c, const char *line)
{
    char *heading = adx_keep(adx_copy_text(line + 1));
    *strchrnul(heading, ']') = '\0';
    heading = adx_trim(heading);
    c->feed = NULL;
    if (strncasecmp(heading, "feed", 4) != 0 || !isspace((uint8_t)heading[4]))
        return;
    if (c->reads_feeds)
        add_feed(c, without_quotes(adx_trim(heading + 4)));
    else
        c->feed = c->target->named;
}

/* Without their indent, which would make a line continue the one before. */
static char *next_line(char *out, int room, void *context)
{
    config *c = context;
    c->text = c->rest && !c->failed ? adx_trim(strsep(&c->rest, "\n")) : NULL;
    c->line++;
    if (c->text && strlen(c->text) + 3 > (size_t)room) {
        adx_usage_error(c->fault, "%s:%zu: longer than the limit of %d bytes", c->target->config, c->line, room - 3);
        c->failed = true;
        return NULL;
    }
    if (c->text && *c->text == '[')
        take_heading(c, c->text);
    return c->text ? memcpy(out, c->text, strlen(c->text) + 1) : NULL;
}

/* inih cuts a value at " ;" whatever its quotes, so one that is quoted is taken from the line itself. */
static const char *read_value(const config *c, const char *given)
{
    if (!given)
        return "yes";
    const char *start = strchr("\"'", given[0]) && given[0] ? strchr(c->text + strcspn(c->text, "=:"), given[0]) : NULL;
    for (const char *end = start; end && (end = strchr(end + 1, *start));) {
        if (!strchr(";#", end[1 + strspn(end + 1, " \t")]))
            continue;
        char *quoted = adx_keep(adx_copy_text(start + 1));
        quoted[end - start - 1] = '\0';
        return quoted;
    }
    char *value = adx_keep(adx_copy_text(given));
    char *comment = start ? NULL : strstr(value, " #");
    if (comment)
        *comment = '\0';
    return adx_trim(value);
}

static char *read_name(const char *given)
{
    char *name = adx_trim(adx_keep(adx_copy_text(given + strspn(given, "-"))));
    for (char *at = name; *at; at++)
        *at = (char)(*at == '_' ? '-' : tolower((uint8_t)*at));
    return name;
}

static bool set_in_feed(adx_input_options *feed, const char *name, const char *value, adx_fault *fault)
{
    if (strcmp(name, "feed") == 0) {
        feed->feed = value;
        return true;
    }
    const adx_option *option = adx_option_find(&adx_named_feed_command, name, fault);
    if (!option && adx_option_find(&adx_station_options_command, name, fault))
        return adx_fault_set(fault, "%s is an option of the whole station, and belongs above the first [feed NAME]",
                             name);
    return option && adx_option_set(&adx_named_feed_command, option, value, feed, fault);
}

static bool set_in_station(config *c, const char *name, const char *value, adx_fault *fault)
{
    if (strcmp(name, "config") == 0)
        return adx_fault_set(fault, "one configuration file cannot name another");
    if (strcmp(name, "feed") == 0) {
        c->target->main.feed = c->arguments->operand ? c->arguments->operand : value;
        return true;
    }
    const adx_option *option = adx_option_find(&adx_station_options_command, name, fault);
    return option && (adx_arguments_have(c->arguments, name) ||
                      adx_option_set(&adx_station_options_command, option, value, c->target, fault));
}

static int take_setting(void *context, const char *section, const char *given_name, const char *given_value)
{
    (void)section;
    config *c = context;
    adx_fault fault;
    if (c->failed || c->reads_feeds != (c->feed != NULL))
        return 1;
    const char *name = read_name(given_name);
    const char *value = read_value(c, given_value);
    if (!(c->feed ? set_in_feed(c->feed, name, value, &fault) : set_in_station(c, name, value, &fault)))
        fail(c, fault.text);
    return 1;
}

static bool read_pass(config c, const char *text)
{
    char *copy = c.rest = adx_copy_text(text);
    int line = ini_parse_stream(next_line, &c, take_setting, &c);
    free(copy);
    if (!c.failed && line != 0)
        return adx_usage_error(c.fault, "%s:%d: expected `name = value`", c.target->config, line);
    return !c.failed;
}

bool adx_read_config(adx_station_command *target, const adx_arguments *arguments, adx_fault *fault)
{
    adx_buffer text = {0};
    const char *guessed = NULL;
    bool is_read =
        adx_file_read(target->config, &text, FILE_MAX, fault) && adx_text_decode(&text, NULL, &guessed, fault);
    if (!is_read)
        adx_fault_prefix(fault, "--config ");
    if (guessed)
        adx_log("%s: it is not UTF-8, so reading it as %s", target->config, guessed);
#if INIH_SETS_MAX_LINE
    ini_max_line = 4096;
#endif
    config c = {.target = target, .arguments = arguments, .fault = fault};
    target->named = adx_keep(adx_alloc(FEEDS_MAX, sizeof *target->named));
    is_read = is_read && read_pass(c, (const char *)text.bytes);
    c.reads_feeds = true;
    is_read = is_read && read_pass(c, (const char *)text.bytes);
    for (size_t i = 0; i < target->named_count; i++)
        finish_feed(target, &target->named[i]);
    adx_buffer_free(&text);
    return is_read;
}
#else
bool adx_read_config(adx_station_command *target, const adx_arguments *arguments, adx_fault *fault)
{
    (void)target, (void)arguments;
    return adx_usage_error(fault, "--config needs a build with AIRDEX_WITH_INIH");
}
#endif
