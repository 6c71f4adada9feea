/* SUMO's floating-car XML: timestep elements, which hold one element for each vehicle, person or container. */
#include "broadcaster/feeds/feed.h"

#include <expat.h>
#include <string.h>

typedef struct {
    adx_feed *feed;
    XML_Parser parser;
    int64_t time_ms;
    unsigned depth;
} reader;

static const char *find(const char **attributes, const char *name)
{
    while (*attributes && strcmp(*attributes, name) != 0)
        attributes += 2;
    return *attributes ? attributes[1] : "";
}

static void take_object(reader *r, const char **attributes)
{
    const adx_feed_options *options = &r->feed->station->options.feed;
    adx_pair pairs[ADX_ATTRIBUTES_MAX];
    /* With --fcd-output.geo, x and y hold degrees, and nothing in the element says so. */
    adx_report report = {.id = find(attributes, "id"),
                         .pairs = pairs,
                         .time_ms = r->time_ms,
                         .space = options->space ? (airdex_space)options->space : AIRDEX_PLANE};
    if (adx_parse_number(find(attributes, "x"), '.', &report.x) != ADX_READ ||
        adx_parse_number(find(attributes, "y"), '.', &report.y) != ADX_READ) {
        adx_feed_skip(r->feed, "its x and y are not numbers");
        return;
    }
    for (const char **pair = attributes; *pair && report.pair_count < ADX_ATTRIBUTES_MAX; pair += 2) {
        if (options->columns[ADX_CATEGORY] && adx_same_name(pair[0], options->columns[ADX_CATEGORY]))
            report.categories = pair[1];
        else if (strcmp(pair[0], "id") != 0 && strcmp(pair[0], "x") != 0 && strcmp(pair[0], "y") != 0)
            pairs[report.pair_count++] = (adx_pair){pair[0], pair[1]};
    }
    adx_feed_report(r->feed, &report);
}

static void open_element(void *context, const char *name, const char **attributes)
{
    reader *r = context;
    adx_date_order order = ADX_ANY_ORDER;
    r->feed->line = XML_GetCurrentLineNumber(r->parser);
    if (++r->depth > ADX_NESTING_MAX)
        adx_feed_fail(r->feed, "it nests deeper than the limit of 64");
    else if (r->depth == 1 && strcmp(name, "fcd-export") != 0)
        adx_feed_fail(r->feed, "it is XML, but its root is <%.40s>, not SUMO's <fcd-export>", name);
    else if (r->depth == 2 && strcmp(name, "timestep") == 0 &&
             adx_parse_time(find(attributes, "time"), &order, &r->time_ms) != ADX_READ)
        adx_feed_fail(r->feed, "\"%.60s\" is not a time", find(attributes, "time"));
    else if (r->depth == 3 && !r->feed->failed)
        take_object(r, attributes);
    if (r->feed->failed)
        XML_StopParser(r->parser, XML_FALSE);
}

static void close_element(void *context, const char *name)
{
    (void)name;
    ((reader *)context)->depth--;
}

static void refuse_doctype(void *context, const char *name, const char *system, const char *public, int has_subset)
{
    (void)name, (void)system, (void)public;
    reader *r = context;
    if (has_subset) {
        adx_feed_fail(r->feed, "it declares entities, which a feed may not");
        XML_StopParser(r->parser, XML_FALSE);
    }
}

void adx_read_sumo(adx_feed *feed, const char *text, size_t size)
{
    enum { CHUNK = 1 << 24 };
    reader r = {feed, XML_ParserCreate("UTF-8"), ADX_NO_TIME, 0};
    XML_SetUserData(r.parser, &r);
    XML_SetElementHandler(r.parser, open_element, close_element);
    XML_SetStartDoctypeDeclHandler(r.parser, refuse_doctype);
    for (size_t at = strspn(text, " \t\n"); at < size && !feed->failed; at += CHUNK) {
        if (XML_Parse(r.parser, text + at, (int)ADX_MIN(CHUNK, size - at), size - at <= CHUNK) != XML_STATUS_OK) {
            feed->line = XML_GetCurrentLineNumber(r.parser);
            adx_feed_fail(feed, "%s", XML_ErrorString(XML_GetErrorCode(r.parser)));
        }
    }
    XML_ParserFree(r.parser);
}
