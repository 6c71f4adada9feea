/* A feed in a file. */
#include "platform/io/file.h"
#include "broadcaster/feeds/feed.h"

#include <string.h>

static uint32_t mix_text(uint32_t how, const char *text)
{
    return 31 * how + (text ? adx_crc32c_fast((const uint8_t *)text, strlen(text)) : 0);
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
    if (feed->list)
        how = mix_text(how, feed->list);
    return (uint64_t)((how ^ (uint32_t)bytes->size) | 1U << 31) << 32 | adx_crc32c_fast(bytes->bytes, bytes->size);
}

static void say_where_it_begins(adx_station *station, const adx_batch *batch)
{
    const adx_replay *replay = &station->replay;
    char times[2][32];
    pthread_mutex_lock(&station->lock);
    if (batch->is_resumed)
        adx_log("%s: the state already has this file, so going on from there", batch->source->name);
    if (replay->count > 0 && !station->chooses_begin && !station->options.begin && station->begin_ms < replay->last_ms)
        adx_log("%s: replaying from %s to %s; --begin chooses a later start, and --time-column none shows all at once",
                batch->source->name, adx_format_time(station->begin_ms, times[0]),
                adx_format_time(replay->last_ms, times[1]));
    pthread_mutex_unlock(&station->lock);
}

static bool fetch_file(void *context, const char *path, adx_buffer *bytes, adx_fault *fault)
{
    (void)context;
    return adx_file_read(path, bytes, ADX_FEED_MAX, fault);
}

/* Returns whether there is anything new to read. */
static bool take_mark(adx_batch *batch, const adx_buffer *bytes)
{
    adx_station *station = batch->station;
    adx_source *source = batch->source;
    pthread_mutex_lock(&station->lock);
    uint64_t mark = mark_of(&station->options, &source->options, bytes);
    bool is_new = !batch->is_reload || mark != source->file_mark;
    source->file_mark = mark;
    if (!source->feed_name) {
        batch->is_resumed = !batch->is_reload && mark == station->feed_mark;
        station->feed_mark = mark;
        station->unsaved = true;
    }
    pthread_mutex_unlock(&station->lock);
    return is_new;
}

static void forget_mark(adx_batch *batch)
{
    pthread_mutex_lock(&batch->station->lock);
    batch->source->file_mark = 0;
    if (!batch->source->feed_name)
        batch->station->feed_mark = 0;
    pthread_mutex_unlock(&batch->station->lock);
}

bool adx_feed_load_file(adx_feed *feed, const char *path)
{
    adx_batch *batch = &feed->batch;
    adx_buffer bytes = {0};
    batch->carrier = ADX_IN_FILE;
    feed->links.place = path;
    bool read = adx_file_read_settled(path, &bytes, ADX_FEED_MAX, &batch->is_cut, &feed->fault);
    if (read && batch->is_cut)
        adx_log("%s: it keeps changing while it is read, so it may not be whole, and removes no object", path);
    if (read && take_mark(batch, &bytes)) {
        read = adx_feed_read(feed, &bytes);
        if (read && !feed->terse)
            say_where_it_begins(batch->station, batch);
    }
    /* What the file links to may change while the file does not. */
    if (feed->has_followed_links || !read)
        forget_mark(batch);
    adx_buffer_free(&bytes);
    return read;
}

bool adx_feed_load(adx_station *station, const char *path, bool terse, adx_fault *fault)
{
    const char *name = strcmp(path, "-") == 0 ? "standard input" : path;
    adx_source *source = adx_station_add_source(station, name, NULL, &station->options.feed);
    adx_feed feed = {.batch = {.station = station, .source = source}, .links = {fetch_file}, .terse = terse};
    source->is_quiet = terse;
    bool read = adx_feed_load_file(&feed, path);
    *fault = feed.fault;
    return read;
}
