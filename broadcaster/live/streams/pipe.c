/* Reports on standard input, taken as they arrive. */
#include "broadcaster/feeds/reader.h"
#include "broadcaster/live/streams/pieces.h"
#include "platform/io/clock.h"
#include "platform/io/file.h"
#include "platform/text/csv.h"

#include <string.h>

static void read_stream(adx_pieces *pieces, adx_file_reader *file, const adx_buffer *start)
{
    adx_feed *feed = &pieces->feed;
    char block[1 << 16];
    ssize_t size = 0;
    adx_pieces_take(pieces, (const char *)start->bytes, start->size);
    while (!feed->failed && (size = adx_file_reader_read(file, block, sizeof block, 0, &feed->fault)) > 0)
        adx_pieces_take(pieces, block, (size_t)size);
    feed->failed = feed->failed || size < 0;
    if (!feed->failed && adx_file_reader_ended(file))
        adx_pieces_flush(pieces);
    bool is_table = !feed->reader || feed->reader == &adx_reader_csv;
    if (!feed->failed && adx_file_reader_ended(file) && feed->used == 0 &&
        (feed->skipped > 0 || feed->lists + feed->filtered == 0))
        feed->failed = !adx_fault_set(&feed->fault, "standard input ended without a usable row%s%s",
                                      feed->skipped ? "; the first is "
                                      : is_table    ? "; CSV needs a header that names the position"
                                                    : "",
                                      feed->first_skip.text);
    adx_feed_end(feed);
}

static bool begins_json(uint8_t first)
{
    const uint8_t record_separator = 0x1E;
    return first == '{' || first == '[' || first == record_separator;
}

/* The first line tells the format, and so do JSON's first character and an event's first tag. */
static void read_start(adx_file_reader *file, adx_buffer *start, adx_fault *fault)
{
    enum { SAMPLE = 4096 };
    ssize_t size;
    do {
        size = adx_file_reader_read(file, adx_buffer_extend(start, SAMPLE), SAMPLE, 0, fault);
        start->size -= SAMPLE - (size_t)ADX_MAX(size, 0);
    } while (size > 0 && start->size < ADX_LINE_MAX && !memchr(start->bytes, '\n', start->size) &&
             !begins_json(start->bytes[0]) && !adx_find_cot_event((const char *)start->bytes, start->size));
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
    adx_pieces pieces = adx_pieces_of(input);
    adx_file_reader *file = adx_file_reader_open("-", &pieces.feed.fault);
    adx_buffer start = {0};
    read_start(file, &start, &pieces.feed.fault);
    if (!adx_feed_is_document(&start))
        read_stream(&pieces, file, &start);
    else if (adx_file_reader_read_all(file, &start, ADX_FEED_MAX, &pieces.feed.fault) &&
             adx_feed_read(&pieces.feed, &start))
        adx_input_note(input, NULL);
    else
        pieces.feed.failed = true;
    if (pieces.feed.failed && !adx_stopping()) {
        adx_log("%s", pieces.feed.fault.text);
        input->live->failed = true;
        adx_stop();
    } else if (adx_input_goes_on(input)) {
        note_end(input);
    }
    adx_buffer_free(&start);
    adx_buffer_free(&pieces.piece);
    adx_file_reader_close(file);
    return NULL;
}

bool adx_start_pipe(adx_input *input, adx_fault *fault)
{
    adx_input_watch(input, 0);
    return adx_input_thread_start(&input->thread, read_pipe, input, fault);
}
