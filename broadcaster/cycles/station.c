/* Sets a station up, and keeps its list of sources. */
#include "broadcaster/cycles/station.h"

#include "platform/io/clock.h"

#include <stdlib.h>
#include <string.h>
#include <zstd.h>

#define SIMULATED_EPOCH_MS INT64_C(1000000000000)

enum {
    MAGIC_BYTES = 4,
    COMPRESSION_LEVEL = 13,
};

static size_t compress(void *context, const uint8_t *text, size_t size, uint8_t *block, size_t room)
{
    uint8_t frame[ZSTD_COMPRESSBOUND(ADX_BLOCK_TEXT_MAX)];
    size_t length = ZSTD_compress2(context, frame, sizeof frame, text, size);
    if (ZSTD_isError(length) || length - MAGIC_BYTES > room)
        return 0;
    memcpy(block, frame + MAGIC_BYTES, length - MAGIC_BYTES);
    return length - MAGIC_BYTES;
}

bool adx_station_init(adx_station *station, const adx_station_options *options, adx_fault *fault)
{
    *station = (adx_station){
        .options = *options,
        .lock = PTHREAD_MUTEX_INITIALIZER,
        .table = {.objects_max = options->objects_max,
                  .record_max = options->record ? options->record : ADX_RECORD_MAX},
        .settings = {.format = options->index ? adx_format_named(options->index) : adx_formats,
                     .bucket = adx_timing_bucket(&options->timing),
                     .record = options->record,
                     .copies = options->copies,
                     .is_narrow = options->narrow},
    };
    memcpy(station->settings.own, options->format_settings[station->settings.format - adx_formats],
           sizeof station->settings.own);
    adx_source_init(&station->direct, "OSC", NULL, &options->feed);
    station->direct.options.confidence_column = options->feed.confidence_column;
    station->table.trails.length_ms = 1000 * (int64_t)options->motion.trail_s;
    station->watching_since_ms = INT64_MIN;
    if (adx_station_estimates(station))
        adx_table_keep_tracks(&station->table);
    if (options->compress) {
        station->settings.compress = compress;
        station->settings.compressor = ZSTD_createCCtx();
        ZSTD_CCtx_setParameter(station->settings.compressor, ZSTD_c_compressionLevel, COMPRESSION_LEVEL);
        ZSTD_CCtx_setParameter(station->settings.compressor, ZSTD_c_contentSizeFlag, 0);
    }
    return adx_timing_settle(&options->timing, &station->settings.timing, fault) &&
           adx_station_load_coverage(station, fault) &&
           (!options->feed.space || adx_station_settle_space(station, (airdex_space)options->feed.space, fault));
}

adx_source *adx_station_add_source(adx_station *station, const char *name, const char *feed_name,
                                   const adx_feed_options *options)
{
    adx_source *last = &station->direct;
    while (last->next)
        last = last->next;
    last->next = adx_alloc(1, sizeof *last);
    adx_source_init(last->next, name, feed_name, options);
    last->next->options.confidence_column = station->direct.options.confidence_column;
    station->has_named_feeds = station->has_named_feeds || feed_name;
    return last->next;
}

void adx_station_remove_source(adx_station *station, adx_source *source)
{
    adx_source *before = &station->direct;
    while (before->next != source)
        before = before->next;
    before->next = source->next;
    adx_source_free(source);
    free(source);
}

uint32_t adx_station_remove_orphans(adx_station *station)
{
    adx_table *table = &station->table;
    uint32_t before = table->objects;
    for (adx_row *row = table->rows; table->owners && row < adx_table_end(table); row++) {
        const adx_source *source = &station->direct;
        while (source && !adx_same_feed(source->owner, adx_table_owner(table, row)))
            source = source->next;
        if (!source)
            adx_table_remove(table, row);
    }
    return before - table->objects;
}

void adx_station_free(adx_station *station)
{
    while (station->direct.next)
        adx_station_remove_source(station, station->direct.next);
    adx_source_free(&station->direct);
    adx_buffer_free(&station->scratch);
    adx_buffer_free(&station->unknown);
    adx_buffer_free(&station->names);
    adx_buffer_free(&station->boxes);
    adx_buffer_free(&station->confidences);
    adx_table_free(&station->table);
    adx_replay_free(&station->replay);
    adx_deletes_free(&station->deletes);
    adx_recent_free(&station->claims);
    adx_names_free(&station->attributes);
    adx_names_free(&station->categories);
    adx_names_free(&station->fast_names);
    ZSTD_freeCCtx(station->settings.compressor);
}

void adx_station_complain(const adx_station *station, const char *source, adx_outcome outcome)
{
    uint64_t count = station->outcomes[outcome];
    uint64_t round = count;
    while (outcome >= ADX_NO_FIX && round > 0 && round % 10 == 0)
        round /= 10;
    if (outcome >= ADX_NO_FIX && (count <= 3 || round == 1))
        adx_log("%s: dropped a report (%llu so far): %s", source, (unsigned long long)count,
                adx_outcome_texts[outcome].cause);
}

void adx_station_drop_spare_tracks(adx_station *station)
{
    pthread_mutex_lock(&station->lock);
    if (!adx_station_estimates(station))
        adx_table_drop_tracks(&station->table);
    pthread_mutex_unlock(&station->lock);
}

int64_t adx_station_now_ms(const adx_station *station)
{
    return station->is_simulated ? SIMULATED_EPOCH_MS + (int64_t)station->elapsed_ms : adx_wall_ms();
}

int64_t adx_cycle_ms(const adx_header *header)
{
    return (int64_t)(header->slot_ns * header->layout.slots / 1000000);
}
