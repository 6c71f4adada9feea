/* Reports on standard input, taken as their lines arrive. */
#include "broadcaster/feeds/feed.h"
#include "broadcaster/live/live.h"
#include "platform/io/clock.h"
#include "platform/io/file.h"
#include "platform/text/csv.h"

#include <string.h>

typedef struct {
    adx_live *live;
    adx_feed feed;
    adx_buffer line;
    bool overlong;
} reader;

static void end_line(reader *r)
{
    if (r->overlong) {
        r->feed.line++;
        adx_feed_skip(&r->feed, "longer than the limit of 1,048,576 bytes");
    } else {
        size_t used = r->feed.used;
        adx_feed_read_line(&r->feed, &r->line);
        if (r->feed.used > used)
            adx_live_note(r->live, r->live->lines_source, NULL);
    }
    r->line.size = 0;
    r->overlong = false;
}

static void take_bytes(reader *r, const uint8_t *bytes, size_t size)
{
    while (size > 0 && !r->feed.failed) {
        const uint8_t *end = memchr(bytes, '\n', size);
        size_t part = end ? (size_t)(end - bytes) + 1 : size;
        r->overlong = r->overlong || r->line.size + part > ADX_LINE_MAX;
        adx_buffer_append(&r->line, bytes, r->overlong ? 0 : part);
        if (end)
            end_line(r);
        bytes += part;
        size -= part;
    }
}

static void read_stream(reader *r, adx_file_reader *input, const adx_buffer *start)
{
    uint8_t block[1 << 16];
    ssize_t size = 0;
    take_bytes(r, start->bytes, start->size);
    while (!r->feed.failed && (size = adx_file_reader_read(input, block, sizeof block, 0, &r->feed.fault)) > 0)
        take_bytes(r, block, (size_t)size);
    r->feed.failed = r->feed.failed || size < 0;
    if (!r->feed.failed && adx_file_reader_ended(input) && (r->line.size > 0 || r->overlong))
        end_line(r);
    if (!r->feed.failed && adx_file_reader_ended(input) && r->feed.used == 0)
        r->feed.failed =
            !adx_fault_set(&r->feed.fault, "standard input ended without a usable row%s%s",
                           r->feed.skipped ? "; the first is " : "; CSV needs a header that names the position",
                           r->feed.first_skip.text);
    adx_feed_end(&r->feed);
}

static void *read_lines(void *context)
{
    enum { SAMPLE = 4096 };
    adx_live *live = context;
    reader r = {.live = live, .feed = {.station = live->station, .name = "standard input"}};
    adx_file_reader *input = adx_file_reader_open("-", &r.feed.fault);
    adx_buffer start = {0};
    adx_buffer_extend(&start, 0);
    for (ssize_t size = 1; size > 0 && start.size < ADX_LINE_MAX && !memchr(start.bytes, '\n', start.size);) {
        size = adx_file_reader_read(input, adx_buffer_extend(&start, SAMPLE), SAMPLE, 0, &r.feed.fault);
        start.size -= SAMPLE - (size_t)ADX_MAX(size, 0);
    }
    if (start.size < ADX_LINE_MAX && adx_feed_is_document(&start))
        r.feed.failed =
            !adx_file_reader_read_all(input, &start, ADX_FEED_MAX, &r.feed.fault) || !adx_feed_read(&r.feed, &start);
    else
        read_stream(&r, input, &start);
    if (r.feed.failed && !adx_stopping()) {
        adx_log("%s", r.feed.fault.text);
        live->failed = true;
        adx_stop();
    }
    adx_buffer_free(&start);
    adx_buffer_free(&r.line);
    adx_file_reader_close(input);
    return NULL;
}

bool adx_live_lines(adx_live *live, adx_fault *fault)
{
    live->lines_source = adx_live_add_source(live, "standard input", 0);
    return adx_live_spawn(live, read_lines, live, fault);
}
