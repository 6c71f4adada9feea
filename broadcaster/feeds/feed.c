/* Finds a feed's format, and judges the feed as a whole. */
#include "broadcaster/feeds/reader.h"
#include "platform/io/zstandard.h"
#include "platform/text/text.h"

#include <stdlib.h>
#include <string.h>

enum { LINE_FAULTS_NAMED = 5, PAGES_MAX = 100 };

adx_feed adx_feed_of(adx_host *host, adx_source *source, adx_carrier carrier)
{
    const char *format = source->options.format;
    return (adx_feed){.host = host,
                      .batch = {.station = host->station, .source = source, .carrier = carrier},
                      .named_reader = format ? adx_reader_named(format, NULL) : NULL};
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

static void read_bytes(adx_feed *feed, adx_buffer *bytes)
{
    size_t limit = feed->batch.carrier == ADX_STREAMED ? ADX_MESSAGE_MAX : ADX_REPLY_MAX;
    adx_fault fault;
    if (!adx_zstandard_unpack(bytes, limit, &fault)) {
        adx_feed_fail(feed, "%s", fault.text);
        return;
    }
    if (packed_as(bytes)) {
        adx_feed_fail(feed, "it is %s", packed_as(bytes));
        return;
    }
    feed->reader =
        feed->named_reader ? feed->named_reader : adx_reader_for((const char *)bytes->bytes, bytes->size, true);
    if (!feed->reader || !feed->reader->is_binary) {
        const char *text = decode(feed, bytes);
        if (text && text[strspn(text, " \t\n")] == '\0')
            adx_feed_fail(feed, "it is empty");
        if (feed->failed)
            return;
        if (!feed->reader)
            feed->reader = adx_reader_for(text, bytes->size, false);
    }
    feed->reader->read(feed, (const char *)bytes->bytes, bytes->size);
}

static void free_reader_state(adx_feed *feed)
{
    ADX_ASSERT(feed->reader || !feed->reader_state);
    if (feed->reader_state)
        feed->reader->free_state(feed->reader_state);
    feed->reader_state = NULL;
}

static void read_page(adx_feed *feed, adx_buffer *bytes)
{
    char *in_headers = feed->links.next_in_headers ? feed->links.next_in_headers(feed->links.context) : NULL;
    free(feed->next_page);
    feed->next_page = in_headers;
    feed->has_more = in_headers != NULL;
    read_bytes(feed, bytes);
}

/* Fetches the page that the one at hand links to, and puts its URL last among those read. Returns why it cannot. */
static const char *fetch_next_page(adx_feed *feed, adx_names *urls, adx_buffer *bytes, adx_fault *fault)
{
    if (!feed->next_page || !feed->links.resolve)
        return "it has no link that can be followed";
    if (urls->count == PAGES_MAX)
        return "there are more pages than the limit of 100";
    char *url = feed->links.resolve(adx_names_get(urls, urls->count - 1), feed->next_page);
    const char *cause = NULL;
    if (!url)
        cause = "its link leads to another host";
    else if (adx_names_find(urls, url, strlen(url)) != ADX_NO_NAME)
        cause = "its links lead round in a circle";
    else if (!feed->links.fetch(feed->links.context, url, bytes, fault))
        cause = fault->text;
    else
        adx_names_add(urls, url, strlen(url));
    free(url);
    return cause;
}

/* All pages are one list. If some cannot be had, the objects that were read go on air, and the area is unknown. */
static void read_further_pages(adx_feed *feed, size_t total_size)
{
    adx_names urls = {0};
    adx_buffer bytes = {0};
    adx_fault fault;
    const char *cause = NULL;
    const char *place = feed->links.place ? feed->links.place : "";
    adx_names_add(&urls, place, strlen(place));
    while (feed->has_more && !feed->failed && !cause) {
        cause = fetch_next_page(feed, &urls, &bytes, &fault);
        total_size += bytes.size;
        if (!cause && total_size > ADX_REPLY_MAX)
            cause = "its pages are larger than the limit of 256 MiB";
        if (cause)
            break;
        free_reader_state(feed);
        feed->batch.is_later_page = true;
        read_page(feed, &bytes);
    }
    feed->batch.is_partial = cause != NULL;
    if (cause)
        adx_feed_remark(feed, ADX_REMARK_PAGES,
                        "it is one of several pages, and %s; so the air says that the area is unknown", cause);
    adx_names_free(&urls);
    adx_buffer_free(&bytes);
}

/* Fails a feed that had no usable report. A live snapshot in which no object has a fix is still whole. A reply that has
 * no list of objects is an error message from the server. */
static void check_yield(adx_feed *feed)
{
    const adx_batch *batch = &feed->batch;
    bool is_file = batch->carrier == ADX_IN_FILE;
    bool has_bad_rows = feed->skipped > feed->unplaced && feed->filtered == 0;
    bool is_error_message = feed->unplaced > 0 && batch->listing == ADX_LOOSE_REPORTS &&
                            (batch->carrier == ADX_POLLED || !batch->source->has_placed);
    if (feed->failed || feed->used > 0)
        return;
    if (is_file && feed->filtered > 0)
        feed->failed = !adx_fault_set(&feed->fault, "%s: no row passes %s", batch->source->name,
                                      batch->source->options.where.count > 0 ? "--where" : "--while");
    else if (is_file || has_bad_rows || is_error_message)
        feed->failed =
            !adx_fault_set(&feed->fault, "%s: there is no usable row%s%s", batch->source->name,
                           feed->skipped ? "; the first is " : "", feed->skipped ? feed->first_skip.text : "");
}

static void end_batch(adx_feed *feed)
{
    adx_host_lock(feed->host);
    adx_batch_end(&feed->batch, !feed->failed);
    adx_host_unlock(feed->host);
}

bool adx_feed_read(adx_feed *feed, adx_buffer *bytes)
{
    read_page(feed, bytes);
    if (feed->has_more && feed->batch.carrier != ADX_STREAMED && !feed->batch.is_outdated)
        read_further_pages(feed, bytes->size);
    check_yield(feed);
    end_batch(feed);
    adx_feed_end(feed);
    return !feed->failed;
}

bool adx_feed_is_document(const adx_buffer *start)
{
    const char *bytes = (const char *)start->bytes;
    size_t mark_size = start->size >= 3 && start->bytes[0] == 0xEF ? 3 : 0;
    if (start->size == 0)
        return false;
    if (adx_reader_for(bytes, start->size, true) || packed_as(start) || memchr(bytes, 0, start->size))
        return true;
    return adx_reader_for(bytes + mark_size, start->size - mark_size, false)->framing == ADX_ONLY_WHOLE;
}

/* A stream may begin with a title, a greeting or half a line, so it is not taken for CSV until it has had a report. */
static bool has_settled_reader(const adx_feed *feed)
{
    return feed->reader && (feed->batch.reports > 0 || feed->reader != &adx_reader_csv);
}

bool adx_feed_expects_json(const adx_feed *feed, char first)
{
    if (feed->named_reader || has_settled_reader(feed))
        return (feed->named_reader ? feed->named_reader : feed->reader)->framing == ADX_BY_JSON_TEXTS;
    /* JSON may follow a record separator, a byte-order mark or spaces. */
    return first != '\0' && strchr("{[\x1E\xEF \t", first);
}

/* Noise at the start of a stream may have passed for another format, so a receiver's sentence overrules one that has
 * given nothing. */
static void choose_reader(adx_feed *feed, const char *text, size_t size)
{
    const adx_reader *reader = feed->named_reader ? feed->named_reader : adx_reader_for(text, size, false);
    if (reader->framing == ADX_ONLY_WHOLE && !feed->named_reader)
        reader = &adx_reader_csv;
    if (has_settled_reader(feed) && (reader == &adx_reader_csv || reader->framing != ADX_BY_LINES))
        return;
    if (reader != feed->reader)
        free_reader_state(feed);
    feed->reader = reader;
}

void adx_feed_read_piece(adx_feed *feed, adx_buffer *piece)
{
    size_t line = feed->line;
    const char *text = decode(feed, piece);
    feed->is_piecewise = true;
    feed->batch.is_cut = false;
    if (text && (feed->used == 0 || !feed->reader))
        choose_reader(feed, text, piece->size);
    if (text)
        feed->reader->read(feed, text, piece->size);
    bool is_json = text && feed->reader->framing == ADX_BY_JSON_TEXTS;
    end_batch(feed);
    feed->line = line;
    /* One bad line does not end a stream that has had good ones. */
    if (feed->failed && (feed->used > 0 || is_json || (has_settled_reader(feed) && feed->reader != &adx_reader_csv))) {
        feed->failed = false;
        adx_station_count(adx_host_lock(feed->host), ADX_MALFORMED);
        adx_host_unlock(feed->host);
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
    free(feed->next_page);
    feed->next_page = NULL;
    free_reader_state(feed);
}
