#include "broadcaster/cycles/station.h"

#include "platform/io/clock.h"
#include "platform/text/text.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <zstd.h>

#define SIMULATED_EPOCH_MS INT64_C(1000000000000)

enum {
    MAGIC_BYTES = 4,
    COMPRESSION_LEVEL = 13,
    /* A client works out the ages in a standing edition of a format that moves. It is renewed before they overflow. */
    STANDING_CYCLES_MAX = 50000,
    STANDING_MS_MAX = 86400000,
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
                     .copies = options->copies},
    };
    memcpy(station->settings.own, options->format_settings[station->settings.format - adx_formats],
           sizeof station->settings.own);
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

void adx_station_free(adx_station *station)
{
    adx_buffer *buffers[] = {&station->numbers, &station->scratch, &station->unknown,
                             &station->names,   &station->boxes,   &station->name_ranks};
    for (size_t i = 0; i < sizeof buffers / sizeof buffers[0]; i++) // NOLINT(bugprone-sizeof-expression)
        adx_buffer_free(buffers[i]);
    adx_table_free(&station->table);
    adx_replay_free(&station->replay);
    adx_names_free(&station->attributes);
    adx_names_free(&station->categories);
    adx_names_free(&station->known_names);
    adx_names_free(&station->ranked_names);
    adx_names_free(&station->fast_names);
    ZSTD_freeCCtx(station->settings.compressor);
}

void adx_station_begin_replay(adx_station *station, bool snapshot)
{
    adx_date_order order = (adx_date_order)station->options.feed.date_order;
    station->loading = false;
    station->begin_ms = snapshot ? station->replay.last_ms : station->replay.first_ms;
    if (station->options.begin)
        adx_parse_time(station->options.begin, &order, &station->begin_ms);
    adx_replay_sort(&station->replay);
    station->begin_ms = station->resuming ? station->played_ms : station->begin_ms;
    for (adx_update played; station->resuming && adx_replay_next(&station->replay, station->played_ms, &played);)
        continue;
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

static void bring_up_to_date(adx_station *station, adx_next_cycle *next_cycle)
{
    const adx_station_options *options = &station->options;
    adx_replay *replay = &station->replay;
    double left_ms = fmax((double)(replay->last_ms - station->begin_ms), 0);
    next_cycle->time_ms = replay->count ? station->begin_ms + (int64_t)fmin(station->elapsed_ms + 1e-3, left_ms)
                                        : adx_station_now_ms(station);
    next_cycle->is_final =
        !station->live && (replay->count ? options->step_s == 0 || station->elapsed_ms >= left_ms : options->ttl_s < 0);
    for (adx_update update; adx_replay_next(replay, next_cycle->time_ms, &update);) {
        adx_outcome outcome = adx_table_set(&station->table, &update);
        station->outcomes[outcome]++;
        adx_station_complain(station, "the replay", outcome);
    }
    if (replay->count && station->played_ms != next_cycle->time_ms) {
        station->played_ms = next_cycle->time_ms;
        station->unsaved = true;
    }
    int64_t ttl_ms = (int64_t)(options->ttl_s * 1e3);
    if (options->ttl_s >= 0)
        station->expired += adx_table_expire(&station->table, INT64_MIN, next_cycle->time_ms - ttl_ms);
    /* A replay's clock never reaches the live reports that came after its end. */
    if (options->ttl_s >= 0 && replay->count && station->live)
        station->expired += adx_table_expire(&station->table, replay->last_ms, adx_wall_ms() - ttl_ms);
}

/* In a format that moves, the cycle's time goes on whatever the sources do, and the objects' ages grow. */
static void review_sources(adx_station *station, adx_next_cycle *next_cycle)
{
    int64_t now_ms = adx_wall_ms();
    bool is_blind = adx_sources_review(&station->sources, now_ms);
    station->table.changed = station->table.changed || is_blind != station->is_blind;
    station->is_blind = is_blind;
    int64_t true_ms = adx_sources_true_ms(&station->sources, now_ms);
    if (true_ms < now_ms && !adx_station_estimates(station))
        next_cycle->time_ms = ADX_MIN(next_cycle->time_ms, true_ms);
}

static void take_world(adx_station *station, const adx_next_cycle *next_cycle)
{
    adx_world *world = &station->world;
    adx_view view = {next_cycle->time_ms, adx_station_estimates(station), adx_station_moves(station)};
    adx_table_take_world(&station->table, &view, world);
    adx_station_take_coverage(station);
    station->names.size = 0;
    adx_append_utf8(&station->names, station->options.name, strlen(station->options.name));
    adx_buffer_extend(&station->names, 1);
    if (adx_station_moves(station))
        adx_station_take_moving_world(station);
    else
        adx_buffer_append(&station->names, station->attributes.text.bytes, station->attributes.text.size);
    world->names = (const char *)station->names.bytes;
    world->names_size = (uint32_t)station->names.size;
    world->flags = (station->row_ids || station->options.motion.short_ids ? ADX_ROW_IDS : 0) |
                   (station->table.categorised ? ADX_CATEGORISED : 0) | (station->options.area ? ADX_AREA : 0);
    world->changing = !next_cycle->is_final || station->built;
    station->comparable = station->comparable && world->space.half == station->space.half;
    world->space = station->space;
}

/* The feed's time that one cycle stands for. */
static double step_ms(const adx_station *station)
{
    double air_time_ms = (double)station->before.slot_ns * station->before.layout.slots / 1e6;
    return station->options.step_s >= 0 ? station->options.step_s * 1e3 : air_time_ms;
}

/* An answer waits for the last of its records, so on average it is given a little over half way through its cycle. It
 * is then in use until the next edition's replaces it. */
static int64_t prediction_ms(const adx_station *station)
{
    uint32_t hold = ADX_MAX(station->options.motion.hold, 1);
    return station->options.motion.predict ? (int64_t)(step_ms(station) * (0.6 + hold / 2.0)) : 0;
}

/* Whether the latest edition will be out of date after so many cycles, even if no report comes. */
static bool wears_out(const adx_station *station, uint32_t cycles, bool is_final)
{
    if (!adx_station_moves(station))
        return station->options.motion.predict && station->table.has_movers && !is_final;
    bool is_old = cycles >= STANDING_CYCLES_MAX || cycles * adx_cycle_ms(&station->before) >= STANDING_MS_MAX;
    return station->table.has_movers || station->rotates || is_old || (station->replay.count > 0 && !is_final);
}

static bool needs_edition(const adx_station *station, const adx_next_cycle *next_cycle)
{
    const adx_table *table = &station->table;
    if (station->held_cycles > 0)
        return false;
    return !station->built || table->changed || (adx_station_estimates(station) && table->has_new_fixes) ||
           wears_out(station, station->edition_cycles, next_cycle->is_final);
}

static bool build_edition(adx_station *station, adx_next_cycle *next_cycle, adx_fault *fault)
{
    adx_shared_edition *fresh = adx_alloc(1, sizeof *fresh);
    fresh->users = 1;
    const char *cause = adx_edition_build(&fresh->edition, &station->world, &station->settings,
                                          station->comparable ? &station->before : NULL);
    station->comparable = !cause;
    if (cause) {
        free(fresh);
        next_cycle->is_final = false;
        return adx_fault_set(fault, "cannot build a cycle: %s", cause);
    }
    if (adx_station_moves(station))
        adx_station_note_moving_build(station, &fresh->edition);
    next_cycle->fresh = fresh;
    station->before = fresh->edition.header;
    station->built = true;
    station->edition_ms = next_cycle->time_ms;
    station->edition_cycles = 0;
    return true;
}

/* The first prediction needs the length of a cycle, which only building one tells. */
static void measure_first_cycle(adx_station *station, const adx_next_cycle *next_cycle)
{
    adx_edition trial;
    take_world(station, next_cycle);
    if (adx_edition_build(&trial, &station->world, &station->settings, NULL))
        return;
    station->before = trial.header;
    adx_edition_free(&trial);
}

/* Sets the time and the promise of a cycle whose edition is settled. */
static void stamp_cycle(adx_station *station, adx_next_cycle *next_cycle)
{
    bool is_held = station->held_cycles > 0;
    if (adx_station_moves(station) && station->built)
        next_cycle->time_ms = station->edition_ms + station->edition_cycles * adx_cycle_ms(&station->before);
    else if (is_held || (!next_cycle->fresh && (station->table.has_movers || !station->comparable)))
        next_cycle->time_ms = station->true_ms;
    station->true_ms = next_cycle->time_ms;
    station->edition_cycles += station->edition_cycles < UINT32_MAX;
    station->held_cycles = (is_held ? station->held_cycles : ADX_MAX(station->options.motion.hold, 1)) - 1;
    /* What came in during a hold has yet to go on air. */
    if (is_held || wears_out(station, station->edition_cycles, next_cycle->is_final))
        next_cycle->is_final = false;
    if (next_cycle->is_final)
        station->held_cycles = 0;
    next_cycle->unchanged_next_cycle = next_cycle->is_final || station->held_cycles > 0;
}

bool adx_station_prepare_cycle(adx_station *station, adx_next_cycle *next_cycle, adx_fault *fault)
{
    *next_cycle = (adx_next_cycle){0};
    pthread_mutex_lock(&station->lock);
    /* Until a report shows the space, the station is on the globe. */
    bool fine = station->space.step || adx_station_settle_space(station, AIRDEX_ANY_SPACE, fault);
    bring_up_to_date(station, next_cycle);
    review_sources(station, next_cycle);
    if (fine && !station->built && station->options.motion.predict)
        measure_first_cycle(station, next_cycle);
    next_cycle->time_ms += prediction_ms(station);
    bool is_due = fine && needs_edition(station, next_cycle);
    if (is_due)
        take_world(station, next_cycle);
    pthread_mutex_unlock(&station->lock);

    if (is_due)
        fine = build_edition(station, next_cycle, fault);
    stamp_cycle(station, next_cycle);
    station->elapsed_ms += step_ms(station);
    return fine;
}

void adx_cycle_advance(adx_cycle *cycle, const adx_next_cycle *next_cycle)
{
    adx_stamp *stamp = &cycle->stamp;
    stamp->cycle += cycle->shared != NULL;
    stamp->age = next_cycle->fresh ? 0 : (uint16_t)ADX_MIN(stamp->age + 1, UINT16_MAX);
    stamp->time_ms = next_cycle->time_ms;
    stamp->unchanged_next_cycle = next_cycle->unchanged_next_cycle;
    if (next_cycle->fresh) {
        adx_edition_release(cycle->shared);
        cycle->shared = next_cycle->fresh;
    }
}

adx_cycle adx_cycle_share(const adx_cycle *cycle)
{
    if (cycle->shared)
        cycle->shared->users++;
    return *cycle;
}

void adx_edition_release(adx_shared_edition *shared)
{
    if (shared && --shared->users == 0) {
        adx_edition_free(&shared->edition);
        free(shared);
    }
}
