/* GeoJSON, GBFS, JSON Lines, and plain objects or lists of them. */
#include "broadcaster/feeds/feed.h"
#include "platform/text/csv.h"

#include <jansson.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

/* An object's members as text. Successive objects mostly have the same keys, so their roles are kept. */
typedef struct {
    adx_feed *feed;
    char *names[ADX_COLUMNS_MAX];
    size_t starts[ADX_COLUMNS_MAX], count;
    adx_buffer texts, keys, last_keys;
    adx_columns columns;
    adx_fault fault;
    bool sound;
} reader;

static int append_chunk(const char *chunk, size_t size, void *out)
{
    adx_buffer_append(out, chunk, size);
    return 0;
}

static void append_text(adx_buffer *out, const json_t *value, bool as_list)
{
    char number[40];
    if (json_is_string(value)) {
        adx_append_utf8(out, json_string_value(value), json_string_length(value));
    } else if (json_is_real(value)) {
        snprintf(number, sizeof number, "%.15g", json_real_value(value));
        if (strtod(number, NULL) != json_real_value(value))
            snprintf(number, sizeof number, "%.17g", json_real_value(value));
        adx_buffer_append(out, number, strlen(number));
    } else if (as_list && json_is_array(value)) {
        for (size_t i = 0; i < json_array_size(value); i++) {
            adx_buffer_append(out, ",", i > 0);
            append_text(out, json_array_get(value, i), false);
        }
    } else if (!json_is_null(value)) {
        json_dump_callback(value, append_chunk, out, JSON_COMPACT | JSON_ENCODE_ANY | JSON_REAL_PRECISION(15));
    }
}

static void flatten(reader *r, json_t *object)
{
    const adx_feed_options *options = &r->feed->station->options.feed;
    const char *key;
    json_t *value;
    r->count = r->texts.size = r->keys.size = 0;
    json_object_foreach(object, key, value)
    {
        if (r->count == ADX_COLUMNS_MAX)
            break;
        r->names[r->count] = (char *)key;
        r->starts[r->count++] = r->texts.size;
        adx_buffer_append(&r->keys, key, strlen(key) + 1);
        append_text(&r->texts, value,
                    json_is_array(value) && options->columns[ADX_CATEGORY] &&
                        adx_same_name(key, options->columns[ADX_CATEGORY]));
        adx_buffer_extend(&r->texts, 1);
    }
    adx_buffer_extend(&r->keys, 1);
    if (r->keys.size == r->last_keys.size && memcmp(r->keys.bytes, r->last_keys.bytes, r->keys.size) == 0)
        return;
    /* Members come and go, so a choice that this object lacks is no fault. */
    const char *given[ADX_ROLES];
    for (int role = 0; role < ADX_ROLES; role++) {
        given[role] = NULL;
        for (size_t i = 0; i < r->count && options->columns[role]; i++)
            given[role] = adx_same_name(r->names[i], options->columns[role]) ? options->columns[role] : given[role];
    }
    r->sound = adx_columns_find(r->names, r->count, given, &r->columns, &r->fault);
    for (int role = 0; role < ADX_ROLES; role++)
        r->columns.at[role] = options->columns[role] && !given[role] ? -1 : r->columns.at[role];
    r->last_keys.size = 0;
    adx_buffer_append(&r->last_keys, r->keys.bytes, r->keys.size);
}

static const char *member(const reader *r, int index)
{
    return index >= 0 ? (const char *)r->texts.bytes + r->starts[index] : "";
}

static bool take_members_position(const reader *r, adx_report *report)
{
    const int *at = r->columns.at;
    bool globe = at[ADX_LON] >= 0;
    uint32_t order = r->feed->station->options.feed.position_order;
    double pair[2];
    bool wkt;
    if (at[ADX_POSITION] < 0) {
        report->space = globe ? AIRDEX_GLOBE : AIRDEX_PLANE;
        return adx_parse_number(member(r, at[globe ? ADX_LON : ADX_X]), ',', &report->x) == ADX_READ &&
               adx_parse_number(member(r, at[globe ? ADX_LAT : ADX_Y]), ',', &report->y) == ADX_READ;
    }
    if (!adx_parse_pair(member(r, at[ADX_POSITION]), pair, &wkt))
        return false;
    if (!wkt && !order && r->columns.lat_first < 0)
        adx_feed_fail(
            r->feed,
            "\"%s\" could have the latitude or the longitude first; choose with --position-order lat,lon or lon,lat",
            r->names[at[ADX_POSITION]]);
    bool swapped = !wkt && (order ? order == 2 : r->columns.lat_first > 0);
    report->x = pair[swapped];
    report->y = pair[!swapped];
    return true;
}

static bool take_number(const json_t *value, double *number)
{
    *number = json_number_value(value);
    return json_is_number(value) ||
           (json_is_string(value) && adx_parse_number(json_string_value(value), '.', number) == ADX_READ);
}

static bool take_point(const json_t *geometry, adx_report *report)
{
    const json_t *coordinates = json_object_get(geometry, "coordinates");
    return take_number(json_array_get(coordinates, 0), &report->x) &&
           take_number(json_array_get(coordinates, 1), &report->y);
}

static void take_object(reader *r, json_t *object)
{
    adx_feed *feed = r->feed;
    const adx_feed_options *options = &feed->station->options.feed;
    const json_t *geometry = json_object_get(object, "geometry");
    bool feature = json_is_object(geometry) || json_is_null(geometry);
    adx_pair pairs[ADX_COLUMNS_MAX];
    adx_report report = {.pairs = pairs, .time_ms = ADX_NO_TIME};
    flatten(r, feature ? json_object_get(object, "properties") : object);
    adx_columns columns = r->columns;
    if (feature)
        columns.at[ADX_LON] = columns.at[ADX_LAT] = columns.at[ADX_X] = columns.at[ADX_Y] = columns.at[ADX_POSITION] =
            -1;
    if (feature ? !take_point(geometry, &report) : !take_members_position(r, &report)) {
        /* In a live snapshot, an object with an id is listed, although without a fix. */
        bool has_id = columns.at[ADX_ID] >= 0 || (feature && json_object_get(object, "id"));
        if (!has_id || !feed->polled || feed->station->loading) {
            adx_feed_skip(feed, feature ? "its geometry is not a point" : "it has no position");
            return;
        }
        report.x = report.y = NAN;
        report.space = AIRDEX_ANY_SPACE;
    }
    /* Objects of several kinds may share a feed, so one whose members are ambiguous fails only itself. */
    if (!r->sound) {
        adx_feed_skip(feed, "%s", r->fault.text);
        return;
    }
    size_t own_id = r->texts.size;
    if (feature && !options->columns[ADX_ID] && json_object_get(object, "id") &&
        (columns.at[ADX_ID] < 0 || adx_same_name(r->names[columns.at[ADX_ID]], "id") ||
         !*member(r, columns.at[ADX_ID])))
        append_text(&r->texts, json_object_get(object, "id"), false);
    adx_buffer_extend(&r->texts, 1);
    report.id = r->texts.bytes[own_id]    ? (char *)r->texts.bytes + own_id
                : columns.at[ADX_ID] >= 0 ? member(r, columns.at[ADX_ID])
                                          : NULL;
    if (!report.id && options->columns[ADX_ID]) {
        adx_feed_skip(feed, "it has no \"%s\", which --id-column names", options->columns[ADX_ID]);
        return;
    }
    adx_date_order order = (adx_date_order)options->date_order;
    adx_reading dated = adx_parse_time(member(r, columns.at[ADX_TIME]), &order, &report.time_ms);
    if (dated == ADX_AMBIGUOUS)
        adx_feed_fail(feed, "\"%.60s\" could have the day or the month first; choose with --date-order dmy or mdy",
                      member(r, columns.at[ADX_TIME]));
    report.time_ms = dated == ADX_READ ? report.time_ms : ADX_NO_TIME;
    report.categories = columns.at[ADX_CATEGORY] >= 0 ? member(r, columns.at[ADX_CATEGORY]) : NULL;
    for (size_t i = 0; i < r->count; i++)
        if (!adx_columns_use(&columns, i))
            pairs[report.pair_count++] = (adx_pair){r->names[i], member(r, (int)i)};
    if (feed->used == 0 && feed->skipped < 5 && (!feature || columns.at[ADX_TIME] >= 0))
        adx_feed_say_columns(feed, r->names, &columns);
    if (!feed->failed)
        adx_feed_report(feed, &report);
}

static bool read_time(reader *r, const json_t *value, int64_t *time_ms)
{
    adx_date_order order = (adx_date_order)r->feed->station->options.feed.date_order;
    if (json_is_string(value))
        return adx_parse_time(json_string_value(value), &order, time_ms) == ADX_READ;
    return json_number_value(value) > 0 && adx_epoch_time(json_number_value(value), time_ms);
}

static void take_document(reader *r, json_t *document)
{
    static const char *const gbfs_lists[] = {"bikes", "vehicles", "stations"};
    json_t *list = json_is_array(document) ? document : json_object_get(document, "features");
    for (size_t i = 0; i < 3 && !list; i++) {
        list = json_object_get(json_object_get(document, "data"), gbfs_lists[i]);
        r->feed->snapshot = list != NULL;
    }
    int64_t time_ms;
    if (r->feed->snapshot && read_time(r, json_object_get(document, "last_updated"), &time_ms) &&
        !adx_feed_date(r->feed, time_ms))
        return;
    if (!json_is_array(list))
        take_object(r, document);
    for (size_t i = 0; i < json_array_size(list) && !r->feed->failed; i++)
        take_object(r, json_array_get(list, i));
}

/* The length of the text's first value, if that is an object or a list; 0 if it nests too deep. */
static size_t measure(const char *text, size_t size)
{
    unsigned depth = 0;
    bool quoted = false;
    for (size_t at = 0; at < size; at++) {
        if (quoted || text[at] == '"') {
            quoted = quoted ? text[at] != '"' : true;
            at += text[at] == '\\';
        } else if ((text[at] == '{' || text[at] == '[') && ++depth > ADX_NESTING_MAX) {
            return 0;
        } else if ((text[at] == '}' || text[at] == ']') && depth > 0 && --depth == 0) {
            return at + 1;
        }
    }
    return size;
}

static bool take_text(reader *r, const char *text, size_t size, json_error_t *error)
{
    if (measure(text, size) == 0) {
        *error = (json_error_t){.line = 1, .text = "it nests deeper than the limit of 64"};
        return false;
    }
    json_t *document = json_loadb(text, size, JSON_ALLOW_NUL, error);
    if (!document && json_error_code(error) == json_error_numeric_overflow)
        document = json_loadb(text, size, JSON_ALLOW_NUL | JSON_DECODE_INT_AS_REAL, error);
    if (document)
        take_document(r, document);
    json_decref(document);
    return document != NULL;
}

/* JSON Lines has a whole object on its first line and more after it. Where that line is broken, it has a second that
 * opens an object at the margin, after a first that is not an open list. */
static bool is_lines(const char *text)
{
    const char *end = strchr(text, '\n');
    const char *last = end;
    while (last && last > text && strchr(" \t\n", *last))
        last--;
    if (!end || *text != '{' || !end[strspn(end, " \t\n")])
        return false;
    size_t size = (size_t)(end - text) + 1;
    return measure(text, size) < size || (strchr("{\x1E", end[strspn(end, "\n")]) && *last != '[' && *last != ',');
}

void adx_read_json(adx_feed *feed, const char *text, size_t size)
{
    reader *r = adx_alloc(1, sizeof *r);
    json_error_t error;
    r->feed = feed;
    if (is_lines(text + strspn(text, " \t\n\x1E"))) {
        for (const char *line = text; *line && !feed->failed; line += *line == '\n') {
            line += strspn(line, " \t\x1E");
            size_t length = strcspn(line, "\n");
            feed->line++;
            if (length > ADX_LINE_MAX)
                adx_feed_skip(feed, "longer than the limit of 1,048,576 bytes");
            else if (length > 0 && !take_text(r, line, length, &error))
                adx_feed_skip(feed, "%s", error.text);
            line += length;
        }
    } else if (!take_text(r, text, size, &error)) {
        feed->line = feed->line ? feed->line : (size_t)ADX_MAX(error.line, 0);
        adx_feed_fail(feed, "%s", error.text);
    }
    adx_buffer_free(&r->texts);
    adx_buffer_free(&r->keys);
    adx_buffer_free(&r->last_keys);
    free(r);
}
