/* A feed in a file. */
#include "platform/io/file.h"
#include "broadcaster/feeds/reader.h"

#include <string.h>

static uint32_t mix_text(uint32_t how, const char *text)
{
    return 31 * how + (text ? adx_crc32c((const uint8_t *)text, strlen(text)) : 0);
}

/* It is stored, so it must stay the same in later releases: options that are newer count only where they are given.
 * Never 0. */
static uint64_t mark_of(const adx_station_options *options, const adx_feed_options *feed, const adx_buffer *bytes)
{
    const char *const texts[] = {feed->keep, feed->encoding, options->area, options->begin};
    uint32_t how = feed->date_order | feed->position_order << 2 | feed->decimal_mark << 4 | feed->time_unit << 6;
    for (size_t i = 0; i < ADX_ROLES + sizeof texts / sizeof *texts; i++)
        how = mix_text(how, i < ADX_ROLES ? feed->columns[i] : texts[i - ADX_ROLES]);
    for (size_t i = 0; i < feed->where.count; i++)
        how = mix_text(how, feed->where.items[i]);
    for (size_t i = 0; i < feed->stays_while.count; i++)
        how = mix_text(how + 1, feed->stays_while.items[i]);
    if (feed->time_zone)
        how = mix_text(how, feed->time_zone);
    if (feed->list)
        how = mix_text(how, feed->list);
    return (uint64_t)((how ^ (uint32_t)bytes->size) | 1U << 31) << 32 | adx_crc32c(bytes->bytes, bytes->size);
}

static void say_where_it_begins(const adx_feed *feed)
{
    const adx_batch *batch = &feed->batch;
    const adx_playback *playback = adx_station_playback(adx_host_lock(feed->host));
    bool begins_by_default = !feed->begin_is_chosen && !feed->host->options.begin;
    char times[2][32];
    if (batch->is_resumed)
        adx_log("%s: the state already has this file, so going on from there", batch->source->name);
    if (adx_has_replay(playback) && begins_by_default && adx_playback_length_ms(playback) > 0)
        adx_log("%s: replaying from %s to %s; --begin chooses a later start, and --time-column none shows all at once",
                batch->source->name, adx_format_time(playback->begin_ms, times[0]),
                adx_format_time(playback->replay.last_ms, times[1]));
    adx_host_unlock(feed->host);
}

static bool fetch_file(void *context, const char *path, adx_buffer *bytes, adx_fault *fault)
{
    (void)context;
    return adx_file_read(path, bytes, ADX_FEED_MAX, fault);
}

/* Returns whether there is anything new to read. */
static bool take_mark(adx_feed *feed, const adx_buffer *bytes)
{
    adx_batch *batch = &feed->batch;
    adx_station *station = adx_host_lock(feed->host);
    uint64_t mark = mark_of(&feed->host->options, &batch->source->options, bytes);
    bool is_new = !batch->is_reload || mark != batch->source->file_mark;
    bool was_played = adx_station_mark_file(station, batch->source, mark);
    batch->is_resumed = was_played && !batch->is_reload;
    adx_host_unlock(feed->host);
    return is_new;
}

static void forget_mark(adx_feed *feed)
{
    adx_station_mark_file(adx_host_lock(feed->host), feed->batch.source, 0);
    adx_host_unlock(feed->host);
}

bool adx_feed_load_file(adx_feed *feed, const char *path)
{
    adx_batch *batch = &feed->batch;
    adx_buffer bytes = {0};
    ADX_ASSERT(batch->carrier == ADX_IN_FILE);
    feed->links.place = path;
    bool read = adx_file_read_settled(path, &bytes, ADX_FEED_MAX, &batch->is_cut, &feed->fault);
    if (read && batch->is_cut)
        adx_log("%s: it keeps changing while it is read, so it may not be whole, and removes no object", path);
    if (read && take_mark(feed, &bytes)) {
        read = adx_feed_read(feed, &bytes);
        if (read && !feed->terse)
            say_where_it_begins(feed);
    }
    /* What the file links to may change while the file does not. */
    if (feed->has_followed_links || !read)
        forget_mark(feed);
    adx_buffer_free(&bytes);
    return read;
}

bool adx_feed_load(adx_host *host, const char *path, bool terse, adx_fault *fault)
{
    const char *name = strcmp(path, "-") == 0 ? "standard input" : path;
    if (host->options.feed.format && !adx_reader_named(host->options.feed.format, fault))
        return adx_blame_usage(fault);
    adx_source *source = adx_station_add_source(host->station, name, NULL, &host->options.feed);
    adx_feed feed = adx_feed_of(host, source, ADX_IN_FILE);
    feed.links.fetch = fetch_file;
    feed.terse = terse;
    feed.begin_is_chosen = true;
    source->is_quiet = terse;
    bool read = adx_feed_load_file(&feed, path);
    *fault = feed.fault;
    return read;
}
