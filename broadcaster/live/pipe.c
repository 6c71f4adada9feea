/* Reports on standard input, taken as they arrive: a line of CSV, or one JSON value, at a time. */
#include "broadcaster/feeds/json_text.h"
#include "broadcaster/live/live.h"
#include "platform/io/clock.h"
#include "platform/io/file.h"
#include "platform/text/csv.h"

#include <string.h>

typedef struct {
    adx_input *input;
    adx_feed feed;
    adx_buffer piece;
    adx_json_splitter splitter;
    size_t lines, piece_line; /* The lines that have ended, and that on which the piece began. */
    bool has_begun, is_json, is_overlong;
} reader;

static void end_piece(reader *r)
{
    adx_feed *feed = &r->feed;
    size_t good = feed->used + feed->lists;
    feed->line = r->piece_line;
    if (r->is_overlong)
        adx_feed_skip(feed, NULL, "longer than the limit of %s", r->is_json ? "64 MiB" : "1,048,576 bytes");
    else
        adx_feed_read_piece(feed, &r->piece);
    if (feed->used + feed->lists > good)
        adx_input_note(r->input, NULL);
    r->piece.size = 0;
    r->splitter = (adx_json_splitter){0};
    r->has_begun = r->is_overlong = false;
}

/* Returns how many of the bytes belong to the piece at hand. */
static size_t measure_piece(reader *r, const char *bytes, size_t size, bool *has_ended)
{
    if (!r->has_begun) {
        r->is_json = adx_feed_expects_json(&r->feed, bytes[0]);
        r->piece_line = r->lines + 1;
        r->has_begun = true;
    }
    if (r->is_json)
        return adx_json_split(&r->splitter, bytes, size, has_ended);
    const char *end = memchr(bytes, '\n', size);
    *has_ended = end != NULL;
    return end ? (size_t)(end - bytes) + 1 : size;
}

static void take_bytes(reader *r, const char *bytes, size_t size)
{
    while (size > 0 && !r->feed.failed) {
        bool has_ended;
        size_t part = measure_piece(r, bytes, size, &has_ended);
        r->is_overlong = r->is_overlong || r->piece.size + part > (r->is_json ? (size_t)ADX_MESSAGE_MAX : ADX_LINE_MAX);
        adx_buffer_append(&r->piece, bytes, r->is_overlong ? 0 : part);
        for (size_t i = 0; i < part; i++)
            r->lines += bytes[i] == '\n';
        if (has_ended)
            end_piece(r);
        bytes += part;
        size -= part;
    }
}

static void read_stream(reader *r, adx_file_reader *file, const adx_buffer *start)
{
    adx_feed *feed = &r->feed;
    char block[1 << 16];
    ssize_t size = 0;
    take_bytes(r, (const char *)start->bytes, start->size);
    while (!feed->failed && (size = adx_file_reader_read(file, block, sizeof block, 0, &feed->fault)) > 0)
        take_bytes(r, block, (size_t)size);
    feed->failed = feed->failed || size < 0;
    if (!feed->failed && adx_file_reader_ended(file) && r->has_begun)
        end_piece(r);
    if (!feed->failed && adx_file_reader_ended(file) && feed->used == 0 &&
        (feed->skipped > 0 || feed->lists + feed->filtered == 0))
        feed->failed = !adx_fault_set(
            &feed->fault, "standard input ended without a usable row%s%s",
            feed->skipped ? "; the first is " : "; CSV needs a header that names the position", feed->first_skip.text);
    adx_feed_end(feed);
}

static bool begins_json(uint8_t first)
{
    const uint8_t record_separator = 0x1E;
    return first == '{' || first == '[' || first == record_separator;
}

/* The first line tells the format, and JSON's first character does. */
static void read_start(adx_file_reader *file, adx_buffer *start, adx_fault *fault)
{
    enum { SAMPLE = 4096 };
    ssize_t size;
    do {
        size = adx_file_reader_read(file, adx_buffer_extend(start, SAMPLE), SAMPLE, 0, fault);
        start->size -= SAMPLE - (size_t)ADX_MAX(size, 0);
    } while (size > 0 && start->size < ADX_LINE_MAX && !memchr(start->bytes, '\n', start->size) &&
             !begins_json(start->bytes[0]));
}

/* Objects that never expire stay as they last were, which is what a pipe that has said all means. */
static void note_end(adx_input *input)
{
    adx_host_lock(input->live->host);
    bool has_ttl = input->source->health.ttl_ms > 0 && !input->source->health.rules.is_never_stale;
    adx_host_unlock(input->live->host);
    if (!has_ttl)
        return;
    adx_log("standard input has ended, so the area will be unknown once an object expires");
    adx_input_note(input, "it has ended");
}

static void *read_pipe(void *context)
{
    adx_input *input = context;
    reader r = {.input = input, .feed = adx_feed_of(input->live->host, input->source, ADX_STREAMED)};
    adx_file_reader *file = adx_file_reader_open("-", &r.feed.fault);
    adx_buffer start = {0};
    read_start(file, &start, &r.feed.fault);
    if (!adx_feed_is_document(&start))
        read_stream(&r, file, &start);
    else if (adx_file_reader_read_all(file, &start, ADX_FEED_MAX, &r.feed.fault) && adx_feed_read(&r.feed, &start))
        adx_input_note(input, NULL);
    else
        r.feed.failed = true;
    if (r.feed.failed && !adx_stopping()) {
        adx_log("%s", r.feed.fault.text);
        input->live->failed = true;
        adx_stop();
    } else if (adx_input_goes_on(input)) {
        note_end(input);
    }
    adx_buffer_free(&start);
    adx_buffer_free(&r.piece);
    adx_file_reader_close(file);
    return NULL;
}

bool adx_start_pipe(adx_input *input, adx_fault *fault)
{
    adx_input_watch(input, 0);
    return adx_input_thread_start(&input->thread, read_pipe, input, fault);
}
