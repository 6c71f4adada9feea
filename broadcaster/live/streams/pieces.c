#include "broadcaster/live/streams/pieces.h"

#include "broadcaster/feeds/reader.h"
#include "platform/text/csv.h"

#include <string.h>

adx_pieces adx_pieces_of(adx_input *input)
{
    return (adx_pieces){.input = input, .feed = adx_feed_of(input->live->host, input->source, ADX_STREAMED)};
}

/* A report that a filter leaves out still shows that the source is alive. */
static size_t good_reports(const adx_feed *feed)
{
    return feed->used + feed->lists + feed->filtered;
}

void adx_pieces_flush(adx_pieces *pieces)
{
    adx_feed *feed = &pieces->feed;
    size_t good_before = good_reports(feed);
    if (!pieces->has_begun)
        return;
    feed->line = pieces->piece_line;
    if (pieces->is_overlong)
        adx_feed_skip(feed, NULL, "longer than the limit of %s", pieces->is_json ? "64 MiB" : "1,048,576 bytes");
    else
        adx_feed_read_piece(feed, &pieces->piece);
    if (good_reports(feed) > good_before)
        adx_input_note(pieces->input, NULL);
    pieces->piece.size = pieces->end_matched = 0;
    pieces->splitter = (adx_json_splitter){0};
    pieces->has_begun = pieces->is_overlong = false;
}

/* Events may follow each other with no line end between them. Returns how many bytes lead up to the end of one, or 0.
 */
static size_t measure_event(adx_pieces *pieces, const char *bytes, size_t size)
{
    for (size_t i = 0; i < size; i++) {
        pieces->end_matched = bytes[i] == ADX_COT_END[pieces->end_matched] ? pieces->end_matched + 1 : bytes[i] == '<';
        if (ADX_COT_END[pieces->end_matched] == '\0')
            return i + 1;
    }
    return 0;
}

/* Returns how many of the bytes belong to the piece at hand. */
static size_t measure_piece(adx_pieces *pieces, const char *bytes, size_t size, bool *has_ended)
{
    if (!pieces->has_begun) {
        pieces->is_json = adx_feed_expects_json(&pieces->feed, bytes[0]);
        pieces->piece_line = pieces->lines + 1;
        pieces->has_begun = true;
    }
    if (pieces->is_json)
        return adx_json_split(&pieces->splitter, bytes, size, has_ended);
    const char *line_end = memchr(bytes, '\n', size);
    size_t line_size = line_end ? (size_t)(line_end - bytes) + 1 : size;
    bool may_be_event = pieces->feed.used == 0 || pieces->feed.reader == &adx_reader_cot;
    size_t event_size = may_be_event ? measure_event(pieces, bytes, line_size) : 0;
    *has_ended = line_end || event_size > 0;
    return event_size > 0 ? event_size : line_size;
}

void adx_pieces_take(adx_pieces *pieces, const char *bytes, size_t size)
{
    while (size > 0 && !pieces->feed.failed) {
        bool has_ended;
        size_t part = measure_piece(pieces, bytes, size, &has_ended);
        size_t limit = pieces->is_json ? (size_t)ADX_MESSAGE_MAX : ADX_LINE_MAX;
        pieces->is_overlong = pieces->is_overlong || pieces->piece.size + part > limit;
        adx_buffer_append(&pieces->piece, bytes, pieces->is_overlong ? 0 : part);
        for (size_t i = 0; i < part; i++)
            pieces->lines += bytes[i] == '\n';
        if (has_ended)
            adx_pieces_flush(pieces);
        bytes += part;
        size -= part;
    }
}

void adx_pieces_free(adx_pieces *pieces)
{
    adx_feed_end(&pieces->feed);
    adx_buffer_free(&pieces->piece);
}
