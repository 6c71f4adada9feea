/* Finds a feed's format, and judges the feed as a whole. */
#include "broadcaster/feeds/feed.h"

#include "broadcaster/feeds/json_text.h"
#include "platform/io/zstandard.h"
#include "platform/text/text.h"

#include <ctype.h>
#include <string.h>

enum { LINE_FAULTS_NAMED = 5 };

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
    if (!adx_text_decode(bytes, adx_feed_options_of(feed)->encoding, &guessed, &fault)) {
        adx_feed_fail(feed, "%s", fault.text);
        return NULL;
    }
    if (guessed && !feed->terse && feed->skipped < LINE_FAULTS_NAMED && feed->used == 0)
        adx_log("%s: it is not UTF-8, so reading it as %s; --encoding names another", feed->batch.source->name,
                guessed);
    return (const char *)bytes->bytes;
}

static void read_text(adx_feed *feed, const char *text, size_t size)
{
    char first = text[strspn(text, " \t\n")];
    if (first == '\0')
        adx_feed_fail(feed, "it is empty");
    else if (adx_starts_as_json(text, size))
        adx_read_json(feed, text, size);
    else if (first == '<')
        adx_read_xml(feed, text, size);
    else
        adx_read_csv(feed, text, true);
}

static void read_bytes(adx_feed *feed, adx_buffer *bytes)
{
    size_t limit = feed->batch.carrier == ADX_STREAMED ? ADX_MESSAGE_MAX : ADX_REPLY_MAX;
    adx_fault fault;
    if (!adx_zstandard_unpack(bytes, limit, &fault))
        adx_feed_fail(feed, "%s", fault.text);
    else if (packed_as(bytes))
        adx_feed_fail(feed, "it is %s", packed_as(bytes));
    else if (is_gtfs(bytes))
        adx_read_gtfs(feed, bytes->bytes, bytes->size);
    else if (decode(feed, bytes))
        read_text(feed, (const char *)bytes->bytes, bytes->size);
}

/* A live snapshot in which nobody has a fix is still whole, but a reply that is no list is then some error's. */
static void check_yield(adx_feed *feed)
{
    const adx_batch *batch = &feed->batch;
    bool is_file = batch->carrier == ADX_IN_FILE;
    bool has_bad_rows = feed->skipped > feed->unplaced && feed->filtered == 0;
    bool is_stray = feed->unplaced > 0 && batch->listing == ADX_LOOSE_REPORTS &&
                    (batch->carrier == ADX_POLLED || !batch->source->has_placed);
    if (feed->failed || feed->used > 0)
        return;
    if (is_file && feed->filtered > 0)
        feed->failed = !adx_fault_set(&feed->fault, "%s: no row passes --where", batch->source->name);
    else if (is_file || has_bad_rows || is_stray)
        feed->failed =
            !adx_fault_set(&feed->fault, "%s: there is no usable row%s%s", batch->source->name,
                           feed->skipped ? "; the first is " : "", feed->skipped ? feed->first_skip.text : "");
}

static void end_batch(adx_feed *feed)
{
    pthread_mutex_lock(&feed->batch.station->lock);
    adx_batch_end(&feed->batch, !feed->failed);
    pthread_mutex_unlock(&feed->batch.station->lock);
}

bool adx_feed_read(adx_feed *feed, adx_buffer *bytes)
{
    read_bytes(feed, bytes);
    check_yield(feed);
    end_batch(feed);
    adx_feed_end(feed);
    return !feed->failed;
}

bool adx_feed_is_document(const adx_buffer *start)
{
    size_t at = start->size >= 3 && start->bytes[0] == 0xEF ? 3 : 0;
    if (is_gtfs(start) || packed_as(start) || memchr(start->bytes, 0, start->size))
        return true;
    while (at < start->size && isspace(start->bytes[at]))
        at++;
    return at < start->size && start->bytes[at] == '<';
}

void adx_feed_read_piece(adx_feed *feed, adx_buffer *piece)
{
    size_t line = feed->line;
    const char *text = decode(feed, piece);
    bool is_json = text && (feed->has_json || (feed->batch.reports == 0 && adx_starts_as_json(text, piece->size)));
    feed->has_json = feed->has_json || is_json;
    feed->batch.is_cut = false;
    if (is_json)
        adx_read_json(feed, text, piece->size);
    else if (text)
        adx_read_csv(feed, text, false);
    end_batch(feed);
    feed->line = line;
    /* One bad line does not end a stream that has had good ones. */
    if (feed->failed && (feed->used > 0 || is_json)) {
        feed->failed = false;
        feed->batch.station->outcomes[ADX_MALFORMED]++;
        if (feed->skipped == feed->unplaced)
            feed->first_skip = feed->fault;
        if (++feed->skipped - feed->unplaced <= LINE_FAULTS_NAMED)
            adx_log("%s; skipped", feed->fault.text);
    }
}

void adx_feed_end(adx_feed *feed)
{
    const char *name = feed->batch.source->name;
    if (feed->skipped > 0 && !feed->terse && !feed->failed) {
        adx_log("%s: skipped %zu of %zu rows", name, feed->skipped, feed->batch.reports);
        if (feed->unplaced == feed->skipped)
            adx_log("%s; such a row moves no object, but may add to its attributes", feed->first_skip.text);
    }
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
void adx_read_xml(adx_feed *feed, const char *text, size_t size)
{
    (void)text, (void)size;
    adx_feed_fail(feed, "XML needs a build with AIRDEX_WITH_EXPAT");
}
#endif
