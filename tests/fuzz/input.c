/* The reader of OSC or of the feed format TARGET, and then a builder on what it read. An input's first byte holds
 * choices. */
#include "broadcaster/feeds/reader.h"
#include "broadcaster/live/live.h"

#include <stdlib.h>
#include <string.h>

enum { BY_LINES = 8, CATEGORIES = 16, SMALL = 32, AREA = 64, POLLED = 128 };

static void read_lines(adx_feed *feed, const adx_buffer *bytes)
{
    adx_buffer line = {0};
    for (size_t at = 0, start = 0; at < bytes->size && !feed->failed; at++) {
        if (bytes->bytes[at] != '\n')
            continue;
        line.size = 0;
        adx_buffer_append(&line, bytes->bytes + start, at + 1 - start);
        feed->line++;
        adx_feed_read_piece(feed, &line);
        start = at + 1;
    }
    adx_feed_end(feed);
    adx_buffer_free(&line);
}

/* Every link leads to the input's last line. */
static bool fetch_again(void *context, const char *place, adx_buffer *bytes, adx_fault *fault)
{
    const adx_buffer *linked = context;
    (void)place, (void)fault;
    adx_buffer_append(bytes, linked->bytes, linked->size);
    return true;
}

static void read_input(adx_host *host, unsigned choices, const uint8_t *input, size_t size)
{
    const uint8_t *last_end = memrchr(input, '\n', size);
    adx_buffer linked = {0};
    adx_buffer_append(&linked, last_end ? last_end : input, size - (last_end ? (size_t)(last_end - input) : 0));
    adx_buffer bytes = {memcpy(malloc(size), input, size), size, size};
    adx_station *station = host->station;
    adx_feed feed = adx_feed_of(host, adx_station_add_source(station, TARGET, NULL, &host->options.feed), ADX_STREAMED);
    feed.links = (adx_links){fetch_again, &linked, "station_status"};
    feed.terse = true;
    if (strcmp(TARGET, "osc") == 0) {
        adx_station_take_osc(station, bytes.bytes, size);
    } else if (strcmp(TARGET, "gtfs") == 0) {
        adx_read_gtfs(&feed, (const char *)bytes.bytes, size);
        adx_read_gtfs(&feed, (const char *)bytes.bytes, size);
        adx_batch_end(&feed.batch, true);
    } else if ((choices & BY_LINES) && !adx_feed_is_document(&bytes)) {
        read_lines(&feed, &bytes);
    } else {
        feed.batch.carrier = choices & POLLED ? ADX_POLLED : ADX_IN_FILE;
        adx_feed_read(&feed, &bytes);
        adx_station_skip_to_end(station);
    }
    adx_buffer_free(&bytes);
    adx_buffer_free(&linked);
}

int LLVMFuzzerTestOneInput(const uint8_t *input, size_t size)
{
    if (size < 2)
        return 0;
    adx_station_options options = adx_station_defaults;
    adx_host host;
    adx_next_cycle next_cycle = {0};
    adx_fault fault;
    options.index = adx_formats[input[0] % 8 % adx_format_count].reader->name;
    options.feed.columns[ADX_CATEGORY] = input[0] & CATEGORIES ? "kind" : NULL;
    options.feed.keep = input[0] & CATEGORIES ? "a.b[0].c,timestamp,name" : NULL;
    options.timing.bucket = input[0] & SMALL ? 64 : 256;
    options.area = input[0] & AREA ? "0,0,50,50" : NULL;
    if (!adx_host_open(&host, &options, &fault))
        abort();
    read_input(&host, input[0], input + 1, size - 1);
    adx_host_prepare_cycle(&host, &(adx_cycle){0}, &next_cycle, &fault);
    adx_edition_release(next_cycle.fresh);
    adx_host_close(&host);
    return 0;
}
