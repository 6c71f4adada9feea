#include "broadcaster/feeds/feed.h"

#include "platform/io/clock.h"
#include "platform/io/file.h"
#include "platform/text/text.h"

#include <ctype.h>
#include <stdarg.h>
#include <string.h>

enum { SKIPS_NAMED = 5, FUTURE_MS = 60000 };

static void describe(const adx_feed *feed, adx_fault *fault, const char *format, va_list arguments)
{
    char cause[400];
    vsnprintf(cause, sizeof cause, format, arguments);
    if (feed->line > 0)
        adx_fault_set(fault, "%s:%zu: %s", feed->name, feed->line, cause);
    else if (feed->reports > 0)
        adx_fault_set(fault, "%s: report %zu: %s", feed->name, feed->reports, cause);
    else
        adx_fault_set(fault, "%s: %s", feed->name, cause);
}

#define DESCRIBE(feed, fault, format)         \
    va_list arguments;                        \
    va_start(arguments, format);              \
    describe(feed, fault, format, arguments); \
    va_end(arguments)

static ADX_PRINTF(2) void name_skip(adx_feed *feed, const char *format, ...)
{
    adx_fault fault;
    if (++feed->skipped > SKIPS_NAMED)
        return;
    DESCRIBE(feed, &fault, format);
    if (feed->skipped == 1)
        feed->first_skip = fault;
    if (!feed->terse)
        adx_log("%s; skipped", fault.text);
}

void adx_feed_skip(adx_feed *feed, const char *format, ...)
{
    char cause[400];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(cause, sizeof cause, format, arguments);
    va_end(arguments);
    feed->reports++;
    feed->station->outcomes[ADX_MALFORMED]++;
    name_skip(feed, "%s", cause);
}

void adx_feed_fail(adx_feed *feed, const char *format, ...)
{
    if (feed->failed)
        return;
    feed->failed = true;
    DESCRIBE(feed, &feed->fault, format);
}

/* A time in the future is not kept, since it would shut out all later snapshots. */
bool adx_feed_date(adx_feed *feed, int64_t time_ms)
{
    if (time_ms < feed->snapshot_ms) {
        feed->partial = true;
        return false;
    }
    if (time_ms <= adx_wall_ms() + FUTURE_MS)
        feed->snapshot_ms = time_ms;
    return true;
}

void adx_feed_report(adx_feed *feed, adx_report *report)
{
    adx_station *station = feed->station;
    adx_fault fault;
    char number[24];
    bool numbered = !report->id && !feed->fallback_id;
    feed->reports++;
    if (numbered)
        snprintf(number, sizeof number, "%zu", feed->reports);
    report->id = numbered ? number : report->id ? report->id : feed->fallback_id;
    report->polled = feed->polled;
    pthread_mutex_lock(&station->lock);
    feed->numbered = feed->numbered || numbered;
    station->row_ids = station->row_ids || numbered;
    bool settled = station->space_settled || !station->loading ||
                   adx_station_settle_space(station, report->space ? report->space : AIRDEX_GLOBE, &fault);
    adx_outcome outcome = settled ? adx_station_take(station, report) : ADX_APPLIED;
    if (feed->terse && !station->loading)
        adx_station_complain(station, feed->name, outcome);
    pthread_mutex_unlock(&station->lock);
    if (!settled) {
        feed->failed = true;
        feed->fault = fault;
    } else if (outcome == ADX_FILTERED) {
        feed->filtered++;
    } else if (outcome < ADX_NO_FIX) {
        feed->used++;
    } else if (station->loading && (outcome >= ADX_OVER_RECORD || (outcome == ADX_OTHER_SPACE && feed->used == 0))) {
        adx_feed_fail(feed, "object %.60s: %s", report->id, adx_outcome_texts[outcome].cause);
    } else {
        feed->unplaced += outcome == ADX_NO_FIX;
        name_skip(feed, "%s", adx_outcome_texts[outcome].cause);
    }
}

void adx_feed_say_columns(adx_feed *feed, char *const *names, const adx_columns *columns)
{
    char text[600] = "";
    for (int role = 0; role < ADX_ROLES; role++)
        if (columns->at[role] >= 0)
            snprintf(text + strlen(text), sizeof text - strlen(text), ", %s from \"%.48s\"", adx_role_names[role],
                     names[columns->at[role]]);
    if (!feed->terse)
        adx_log("%s: taking %s%s", feed->name, text + 2,
                columns->at[ADX_ID] < 0 && feed->csv ? ", id from the row's number" : "");
}

static bool is_gtfs(const adx_buffer *bytes)
{
    /* The header is field 1, and holds the version as its own field 1: a short text such as 2.0. */
    const uint8_t *at = bytes->bytes;
    if (bytes->size < 7 || (at[0] != 0x0A && at[0] != 0x12))
        return false;
    for (size_t i = 0; i + 3 < bytes->size && (i < 32 || at[0] == 0x12); i++)
        if (at[i] == 0x0A && at[i + 1] > 0 && at[i + 1] < 9 && isdigit(at[i + 2]))
            return true;
    return false;
}

static const char *packed_as(const adx_buffer *bytes)
{
    static const char *const kinds[][2] = {{"\x1F\x8B", "compressed with gzip; unpack it, or use Zstandard"},
                                           {"PK\x03\x04", "a ZIP archive or a workbook; unpack it, or save it as CSV"},
                                           {"\xD0\xCF\x11\xE0", "a workbook; save it as CSV"},
                                           {"%PDF", "a PDF document"}};
    for (size_t i = 0; i < sizeof kinds / sizeof *kinds; i++)
        if (bytes->size >= 4 && memcmp(bytes->bytes, kinds[i][0], strlen(kinds[i][0])) == 0)
            return kinds[i][1];
    return NULL;
}

static const char *decode(adx_feed *feed, adx_buffer *bytes)
{
    const char *guessed;
    adx_fault fault;
    if (!adx_text_decode(bytes, feed->station->options.feed.encoding, &guessed, &fault)) {
        adx_feed_fail(feed, "%s", fault.text);
        return NULL;
    }
    if (guessed && !feed->terse && feed->skipped < SKIPS_NAMED && feed->used == 0)
        adx_log("%s: it is not UTF-8, so reading it as %s; --encoding names another", feed->name, guessed);
    return (const char *)bytes->bytes;
}

static bool is_json(const char *text)
{
    text += strspn(text, " \t\n\x1E");
    return *text == '{' || (*text == '[' && strchr("{]", text[1 + strspn(text + 1, " \t\n")]));
}

static void read_text(adx_feed *feed, const char *text, size_t size)
{
    char first = text[strspn(text, " \t\n")];
    if (first == '\0')
        adx_feed_fail(feed, "it is empty");
    else if (is_json(text))
        adx_read_json(feed, text, size);
    else if (first == '<')
        adx_read_sumo(feed, text, size);
    else
        adx_read_csv(feed, text, true);
}

bool adx_feed_read(adx_feed *feed, adx_buffer *bytes)
{
    if (packed_as(bytes))
        adx_feed_fail(feed, "it is %s", packed_as(bytes));
    else if (is_gtfs(bytes))
        adx_read_gtfs(feed, bytes->bytes, bytes->size);
    else if (decode(feed, bytes))
        read_text(feed, (const char *)bytes->bytes, bytes->size);
    /* A live snapshot in which nobody has a fix is still whole. */
    bool has_bad_rows = feed->skipped > (feed->polled && feed->terse ? feed->unplaced : 0);
    if (!feed->failed && feed->used == 0 && feed->filtered > 0 && feed->station->loading)
        feed->failed = !adx_fault_set(&feed->fault, "%s: no row passes --where", feed->name);
    if (!feed->failed && feed->used == 0 && (has_bad_rows || feed->station->loading))
        feed->failed =
            !adx_fault_set(&feed->fault, "%s: there is no usable row%s%s", feed->name,
                           feed->skipped ? "; the first is " : "", feed->skipped ? feed->first_skip.text : "");
    adx_feed_end(feed);
    return !feed->failed;
}

/* It is stored, so it must stay the same in later releases. Never 0. */
static uint64_t mark_of(const adx_station_options *options, const adx_buffer *bytes)
{
    const adx_feed_options *feed = &options->feed;
    const char *const texts[] = {feed->keep, feed->encoding, options->area, options->begin};
    uint32_t how = feed->date_order | feed->position_order << 2 | feed->decimal_mark << 4;
    for (size_t i = 0; i < ADX_ROLES + sizeof texts / sizeof *texts; i++) {
        const char *text = i < ADX_ROLES ? feed->columns[i] : texts[i - ADX_ROLES];
        how = 31 * how + (text ? adx_crc32c_fast((const uint8_t *)text, strlen(text)) : 0);
    }
    for (size_t i = 0; i < feed->where.count; i++)
        how = 31 * how + adx_crc32c_fast((const uint8_t *)feed->where.items[i], strlen(feed->where.items[i]));
    return (uint64_t)((how ^ (uint32_t)bytes->size) | 1U << 31) << 32 | adx_crc32c_fast(bytes->bytes, bytes->size);
}

/* Spreadsheets count days from 1900, so these are the years from 1970 to 2100. */
static bool looks_like_day_numbers(const adx_replay *replay)
{
    return replay->count > 0 && replay->first_ms >= 25569000 && replay->last_ms <= 73050000 &&
           (replay->first_ms % 1000 != 0 || replay->last_ms % 1000 != 0);
}

static void say_where_it_begins(const adx_station *station, const char *name)
{
    const adx_replay *replay = &station->replay;
    char times[2][32];
    if (station->resuming)
        adx_log("%s: the state already has this file, so going on from there", name);
    if (replay->count > 0 && !station->options.begin && station->begin_ms < replay->last_ms)
        adx_log("%s: replaying from %s to %s; --begin chooses a later start", name,
                adx_format_time(station->begin_ms, times[0]), adx_format_time(replay->last_ms, times[1]));
    if (looks_like_day_numbers(replay))
        adx_log("%s: warning: its times are read as seconds; if they are a spreadsheet's day numbers, save them as "
                "dates",
                name);
}

bool adx_feed_load(adx_station *station, const char *path, bool terse, adx_fault *fault)
{
    adx_buffer bytes = {0};
    adx_feed feed = {
        .station = station, .name = strcmp(path, "-") == 0 ? "standard input" : path, .polled = true, .terse = terse};
    station->loading = true;
    bool read = adx_file_read(path, &bytes, ADX_FEED_MAX, &feed.fault);
    uint64_t mark = read ? mark_of(&station->options, &bytes) : 0;
    station->resuming = read && mark == station->feed_mark;
    station->feed_mark = mark;
    station->unsaved = true;
    read = read && adx_feed_read(&feed, &bytes);
    adx_table_sweep(&station->table, read && !station->resuming && !feed.is_cut);
    adx_buffer_free(&bytes);
    adx_station_begin_replay(station, feed.snapshot);
    if (read && !terse)
        say_where_it_begins(station, feed.name);
    *fault = feed.fault;
    return read;
}

bool adx_feed_is_document(const adx_buffer *start)
{
    const uint8_t *end = memchr(start->bytes, '\n', start->size);
    size_t size = end ? (size_t)(end - start->bytes) : start->size;
    if (is_gtfs(start) || packed_as(start) || memchr(start->bytes, 0, start->size))
        return true;
    size_t mark = size >= 3 && start->bytes[0] == 0xEF ? 3 : 0;
    const uint8_t *first = start->bytes + mark;
    while (size > 0 && isspace(start->bytes[size - 1]))
        size--;
    return size > mark && (*first == '<' || (*first == '[' && start->bytes[size - 1] != ']') ||
                           (*first == '{' && start->bytes[size - 1] != '}'));
}

void adx_feed_read_line(adx_feed *feed, adx_buffer *line)
{
    size_t number = ++feed->line;
    const char *text = decode(feed, line);
    if (text && !feed->csv && is_json(text))
        adx_read_json(feed, text, line->size);
    else if (text)
        adx_read_csv(feed, text, false);
    feed->line = number;
    /* One bad line does not end a stream that has had good ones. */
    if (feed->failed && (feed->used > 0 || (text && is_json(text)))) {
        feed->failed = false;
        feed->station->outcomes[ADX_MALFORMED]++;
        if (++feed->skipped <= SKIPS_NAMED)
            adx_log("%s; skipped", feed->fault.text);
    }
}

void adx_feed_end(adx_feed *feed)
{
    if (feed->skipped > 0 && !feed->terse && !feed->failed)
        adx_log("%s: skipped %zu of %zu rows", feed->name, feed->skipped, feed->reports);
    adx_csv_feed_free(feed->csv);
    feed->csv = NULL;
}

#if !AIRDEX_WITH_JANSSON
void adx_read_json(adx_feed *feed, const char *text, size_t size)
{
    (void)text, (void)size;
    adx_feed_fail(feed, "JSON needs a build with AIRDEX_WITH_JANSSON");
}
#endif

#if !AIRDEX_WITH_PROTOBUF
void adx_read_gtfs(adx_feed *feed, const uint8_t *bytes, size_t size)
{
    (void)bytes, (void)size;
    adx_feed_fail(feed, "GTFS-realtime needs a build with AIRDEX_WITH_PROTOBUF");
}
#endif

#if !AIRDEX_WITH_EXPAT
void adx_read_sumo(adx_feed *feed, const char *text, size_t size)
{
    (void)text, (void)size;
    adx_feed_fail(feed, "XML needs a build with AIRDEX_WITH_EXPAT");
}
#endif
