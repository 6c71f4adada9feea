/* Cursor-on-Target. A stream of it is no XML document, but one event after another, so each is parsed alone. */
#include "broadcaster/feeds/xml/xml.h"

#include <expat.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#define UNKNOWN_FIGURE 9999999.0

enum { EVENT_MAX = 1 << 20 };

typedef struct {
    adx_fields fields;
    adx_buffer unread; /* The start of an event whose end has yet to come. */
    size_t lines;      /* In a whole document, those before `unread`. */
} cot_reader;

/* The attributes that are read. Those that are not sent are the reader's own. */
static const struct {
    const char *element, *attribute, *name;
    adx_pair_use use;
} wanted[] = {
    {"event", "uid", "uid", ADX_NOT_SENT},
    {"event", "type", "type", ADX_ATTRIBUTE},
    {"event", "how", "how", ADX_ON_REQUEST},
    {"event", "time", "time", ADX_ON_REQUEST},
    {"event", "stale", "stale", ADX_ON_REQUEST},
    {"point", "lon", "lon", ADX_NOT_SENT},
    {"point", "lat", "lat", ADX_NOT_SENT},
    {"point", "hae", "hae", ADX_ATTRIBUTE},
    {"point", "ce", "ce", ADX_ON_REQUEST},
    {"contact", "callsign", "callsign", ADX_ATTRIBUTE},
    {"track", "speed", "speed", ADX_ATTRIBUTE},
    {"track", "course", "course", ADX_ATTRIBUTE},
    {"__group", "name", "team", ADX_ATTRIBUTE},
    {"__group", "role", "role", ADX_ATTRIBUTE},
    {"status", "battery", "battery", ADX_ON_REQUEST},
    {"link", "uid", "link", ADX_NOT_SENT},
};

static void open_element(void *context, const char *element, const char **attributes)
{
    adx_fields *fields = context;
    for (const char **pair = attributes; *pair; pair += 2) {
        bool is_unknown = fabs(strtod(pair[1], NULL) - UNKNOWN_FIGURE) < 1 && strcmp(pair[0], "uid") != 0;
        for (size_t i = 0; i < sizeof wanted / sizeof *wanted; i++)
            if (strcmp(wanted[i].element, element) == 0 && strcmp(wanted[i].attribute, pair[0]) == 0)
                adx_fields_add(fields, wanted[i].name, is_unknown ? "" : pair[1], wanted[i].use);
    }
}

static const char *value_of(const adx_fields *fields, const char *name)
{
    const char *value = adx_fields_value(fields, name);
    return value ? value : "";
}

static int64_t time_in(const adx_feed *feed, const char *text)
{
    adx_date_order order = ADX_ANY_ORDER;
    int64_t time_ms;
    return adx_feed_parse_time(feed, text, &order, &time_ms) == ADX_READ ? time_ms : ADX_NO_TIME;
}

/* Things and map markers are objects. Pings, chat and the like have a point too, which means nothing. */
static void take_event(adx_feed *feed, adx_fields *fields)
{
    const char *type = value_of(fields, "type");
    adx_report report = {.id = value_of(fields, "uid"),
                         .time_ms = time_in(feed, value_of(fields, "time")),
                         .space = AIRDEX_GLOBE,
                         .speed_unit = ADX_METRES_A_SECOND};
    int64_t stale_ms = time_in(feed, value_of(fields, "stale"));
    if (strcmp(type, "t-x-d-d") == 0 && *value_of(fields, "link")) {
        report.id = value_of(fields, "link");
        report.departs = true;
        adx_feed_report(feed, &report);
        return;
    }
    if (strncmp(type, "a-", 2) != 0 && strncmp(type, "b-m-p", 5) != 0)
        return;
    if (adx_parse_number(value_of(fields, "lon"), '.', &report.x) != ADX_READ ||
        adx_parse_number(value_of(fields, "lat"), '.', &report.y) != ADX_READ) {
        adx_feed_skip(feed, report.id, "the event has no point with a lon and a lat");
        return;
    }
    if (stale_ms != ADX_NO_TIME && report.time_ms != ADX_NO_TIME) {
        report.departs = stale_ms <= report.time_ms;
        report.lifetime_s =
            report.departs ? 0 : (uint32_t)ADX_MIN((stale_ms - report.time_ms + 999) / 1000, UINT32_MAX);
    }
    adx_feed_take_known_fields(feed, fields, &report, "each event's uid");
}

/* The text begins with the event's own tag, so it can declare no entities. */
static void read_event(adx_feed *feed, adx_fields *fields, const char *text, size_t size)
{
    XML_Parser parser = adx_or_out_of_memory(XML_ParserCreate("UTF-8"));
    adx_fields_clear(fields);
    XML_SetUserData(parser, fields);
    XML_SetStartElementHandler(parser, open_element);
    if (size > EVENT_MAX) {
        adx_feed_skip(feed, NULL, "the event is longer than the limit of 1 MiB");
    } else if (XML_Parse(parser, text, (int)size, true) != XML_STATUS_OK) {
        adx_feed_skip(feed, NULL, "the event is not XML: %s", XML_ErrorString(XML_GetErrorCode(parser)));
    } else {
        adx_fields_close(fields);
        take_event(feed, fields);
    }
    XML_ParserFree(parser);
}

/* Where the last event begins that starts before `end`, or NULL. One before it was cut short. */
static const char *last_event(const char *text, const char *end)
{
    const char *found = NULL;
    for (const char *at = text; (at = adx_find_cot_event(at, (size_t)(end - at))); at++)
        found = at;
    return found;
}

void adx_read_cot(adx_feed *feed, const char *text, size_t size)
{
    const size_t end_size = strlen(ADX_COT_END);
    cot_reader *r = feed->reader_state = feed->reader_state ? feed->reader_state : adx_alloc(1, sizeof *r);
    size_t searched = r->unread.size - ADX_MIN(r->unread.size, end_size);
    adx_buffer_append(&r->unread, text, size);
    if (size == 0)
        return;
    const char *at = (const char *)r->unread.bytes;
    const char *stop = at + r->unread.size;
    for (const char *end = at + searched;
         !feed->failed && (end = memmem(end, (size_t)(stop - end), ADX_COT_END, end_size));) {
        end += end_size;
        const char *start = last_event(at, end);
        for (; at < end; at++)
            r->lines += *at == '\n';
        feed->line = feed->is_piecewise ? feed->line : r->lines + 1;
        if (start)
            read_event(feed, &r->fields, start, (size_t)(end - start));
        else
            adx_feed_skip(feed, NULL, "an event ends whose start did not come");
    }
    r->unread.size = stop - at > EVENT_MAX ? 0 : (size_t)(stop - at);
    if (at > (const char *)r->unread.bytes)
        memmove(r->unread.bytes, at, r->unread.size);
}

void adx_free_cot_reader(void *state)
{
    cot_reader *r = state;
    adx_fields_free(&r->fields);
    adx_buffer_free(&r->unread);
    free(r);
}
