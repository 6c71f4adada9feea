#include "broadcaster/host/host.h"

#include "platform/io/clock.h"
#include "platform/io/points.h"
#include "platform/io/zone.h"

#include <stdlib.h>
#include <string.h>
#include <zstd.h>

enum { MAGIC_BYTES = 4, COMPRESSION_LEVEL = 13 };

static size_t compress(void *context, const uint8_t *text, size_t size, uint8_t *block, size_t room)
{
    uint8_t frame[ZSTD_COMPRESSBOUND(ADX_BLOCK_TEXT_MAX)];
    size_t length = ZSTD_compress2(context, frame, sizeof frame, text, size);
    if (ZSTD_isError(length) || length - MAGIC_BYTES > room)
        return 0;
    memcpy(block, frame + MAGIC_BYTES, length - MAGIC_BYTES);
    return length - MAGIC_BYTES;
}

static void *new_compressor(void)
{
    ZSTD_CCtx *compressor = adx_or_out_of_memory(ZSTD_createCCtx());
    ZSTD_CCtx_setParameter(compressor, ZSTD_c_compressionLevel, COMPRESSION_LEVEL);
    ZSTD_CCtx_setParameter(compressor, ZSTD_c_contentSizeFlag, 0);
    return compressor;
}

static adx_area area_of(const adx_station_options *options)
{
    adx_area area = {0};
    area.is_bounded = options->area && adx_parse_box(options->area, area.edges);
    return area;
}

static adx_station_config config_of(const adx_station_options *options)
{
    const adx_format *format = adx_format_chosen(options);
    adx_date_order order = (adx_date_order)options->feed.date_order;
    adx_station_config config = {.air = {.format = format,
                                         .bucket = adx_timing_bucket(&options->timing),
                                         .record = options->record,
                                         .copies = options->copies,
                                         .is_narrow = options->narrow},
                                 .motion = options->motion,
                                 .feed = options->feed,
                                 .notifier = {adx_log_notice},
                                 .name = options->name,
                                 .area = area_of(options),
                                 .resolution_m = options->resolution_m > 0 ? options->resolution_m : 1,
                                 .has_stated_resolution = options->resolution_m > 0,
                                 .ttl_s = options->ttl_s,
                                 .step_s = options->step_s,
                                 .begin_ms = ADX_NO_TIME,
                                 .objects_max = options->objects_max};
    memcpy(config.air.own, options->format_settings[format - adx_formats], sizeof config.air.own);
    bool is_local = false;
    if (options->begin)
        adx_parse_local_time(options->begin, &order, &config.begin_ms, &is_local);
    const adx_zone *zone = is_local && options->feed.time_zone ? adx_zone_named(options->feed.time_zone) : NULL;
    if (zone)
        config.begin_ms = adx_zone_to_utc(zone, config.begin_ms, 0);
    return config;
}

static bool load_unknown(adx_object_store *store, const adx_station_options *options, adx_fault *fault)
{
    adx_points boxes = {0};
    adx_outcome outcome = ADX_APPLIED;
    if (options->unknown_file && !adx_box_list_read(options->unknown_file, ADX_UNKNOWN_MAX, &boxes, fault))
        return false;
    for (size_t i = 0; i < boxes.rows && outcome == ADX_APPLIED; i++)
        outcome = adx_store_add_unknown(store, boxes.numbers + 4 * i);
    free(boxes.numbers);
    for (size_t i = 0; i < options->unknown.count && outcome == ADX_APPLIED; i++) {
        double edges[4];
        adx_parse_box(options->unknown.items[i], edges);
        outcome = adx_store_add_unknown(store, edges);
    }
    return outcome == ADX_APPLIED || adx_fault_set(fault, "--unknown: %s", adx_outcome_causes[outcome]);
}

bool adx_host_open(adx_host *host, const adx_station_options *options, adx_fault *fault)
{
    adx_station_config config = config_of(options);
    *host = (adx_host){.options = *options, .lock = PTHREAD_MUTEX_INITIALIZER};
    if (!adx_timing_settle(&options->timing, &config.air.timing, fault))
        return false;
    if (options->compress) {
        config.air.compress = compress;
        config.air.compressor = host->compressor = new_compressor();
    }
    host->station = adx_station_new(&config, adx_coarse_wall_ms());
    host->config = adx_station_config_of(host->station);
    if (!load_unknown(adx_station_edit_store(host->station), options, fault))
        return false;
    return !options->feed.space || adx_host_settle_space(host, (airdex_space)options->feed.space, fault);
}

void adx_host_close(adx_host *host)
{
    if (host->station)
        adx_station_free(host->station);
    ZSTD_freeCCtx(host->compressor);
    *host = (adx_host){0};
}

/* The lock is taken for each report of a file, so the clock that is read is the cheaper one. */
adx_station *adx_host_lock(adx_host *host)
{
    pthread_mutex_lock(&host->lock);
    if (!host->keeps_own_time)
        adx_station_set_time(host->station, adx_coarse_wall_ms());
    return host->station;
}

void adx_host_unlock(adx_host *host)
{
    pthread_mutex_unlock(&host->lock);
}

bool adx_host_settle_space(adx_host *host, airdex_space space, adx_fault *fault)
{
    adx_object_store *store = adx_station_edit_store(host->station);
    return adx_store_settle_space(store, space) || adx_explain_space_flaw(&store->flaw, fault);
}

bool adx_host_reload(adx_host *host, const adx_station_options *options, adx_fault *fault)
{
    adx_object_store *store = adx_station_edit_store(host->station);
    adx_area area = area_of(options);
    host->options.area = options->area;
    adx_station_reload(host->station, options->name, &options->feed);
    adx_station_set_ttl(host->station, options->ttl_s);
    return adx_store_set_area(store, &area) || adx_explain_space_flaw(&store->flaw, fault);
}

bool adx_host_prepare_cycle(adx_host *host, const adx_cycle *on_air, adx_next_cycle *next_cycle, adx_fault *fault)
{
    adx_station *station = adx_host_lock(host);
    bool is_planned = adx_station_plan_cycle(station, on_air, next_cycle);
    if (!is_planned)
        adx_explain_space_flaw(&adx_station_store(station)->flaw, fault);
    adx_host_unlock(host);
    if (!is_planned)
        return false;
    const char *cause = adx_station_build_cycle(station, next_cycle);
    adx_station_finish_cycle(adx_host_lock(host), next_cycle);
    adx_host_unlock(host);
    return !cause || adx_fault_set(fault, "cannot build a cycle: %s", cause);
}
