/* Decides what each cycle sends, and builds its edition. */
#include "broadcaster/cycles/station.h"

#include "platform/io/clock.h"
#include "platform/text/text.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum {
    /* A client works out the ages in a standing edition of a format that moves. It is renewed before they overflow. */
    STANDING_CYCLES_MAX = 50000,
    STANDING_MS_MAX = 86400000,
};

static void expire(adx_station *station, const adx_source *source, adx_next_cycle *next_cycle)
{
    const adx_replay *replay = &station->replay;
    int64_t ttl_ms = (int64_t)(adx_station_ttl_s(station, source) * 1e3);
    if (ttl_ms < 0)
        return;
    next_cycle->is_final = next_cycle->is_final && replay->count > 0;
    station->expired += adx_table_expire(&station->table, source->owner, INT64_MIN, next_cycle->time_ms - ttl_ms);
    /* A replay's clock never reaches the live reports that came after its end. */
    if (replay->count && station->live)
        station->expired += adx_table_expire(&station->table, source->owner, replay->last_ms, adx_wall_ms() - ttl_ms);
}

static void bring_up_to_date(adx_station *station, adx_next_cycle *next_cycle)
{
    const adx_station_options *options = &station->options;
    adx_replay *replay = &station->replay;
    double left_ms = fmax((double)(replay->last_ms - station->begin_ms), 0);
    next_cycle->time_ms = replay->count ? station->begin_ms + (int64_t)fmin(station->elapsed_ms + 1e-3, left_ms)
                                        : adx_station_now_ms(station);
    next_cycle->is_final = !station->live && !station->was_reloaded &&
                           (replay->count == 0 || options->step_s == 0 || station->elapsed_ms >= left_ms);
    station->table.estimator.ids_are_places = false;
    for (adx_update update; adx_replay_next(replay, next_cycle->time_ms, &update);) {
        adx_outcome outcome = adx_table_set(&station->table, &update);
        station->outcomes[outcome]++;
        adx_station_complain(station, "the replay", outcome);
    }
    if (replay->count && station->played_ms != next_cycle->time_ms) {
        station->played_ms = next_cycle->time_ms;
        station->unsaved = true;
    }
    for (const adx_source *source = &station->direct; source; source = source->next)
        if (source == &station->direct || source->feed_name)
            expire(station, source, next_cycle);
}

/* In a format that moves, the cycle's time goes on whatever the sources do, and the objects' ages grow. */
static void review_sources(adx_station *station, adx_next_cycle *next_cycle)
{
    int64_t now_ms = adx_wall_ms();
    int64_t true_ms = now_ms;
    bool is_blind = false;
    for (adx_source *source = &station->direct; source; source = source->next) {
        is_blind |= adx_health_review(&source->health, source->name, now_ms);
        true_ms = ADX_MIN(true_ms, adx_health_true_ms(&source->health, now_ms));
    }
    station->table.changed = station->table.changed || is_blind != station->is_blind;
    station->is_blind = is_blind;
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
    return station->table.has_movers || station->rotates || is_old || (station->is_replaying && !is_final);
}

static bool needs_edition(const adx_station *station, const adx_next_cycle *next_cycle)
{
    const adx_table *table = &station->table;
    if (station->held_cycles > 0)
        return false;
    return !station->built || table->changed || (adx_station_estimates(station) && table->has_new_fixes) ||
           wears_out(station, station->edition_cycles, next_cycle->is_final);
}

/* In small buckets, the blocks can take more room than the records that they hold. */
static void prefer_shorter(adx_station *station, const adx_header *before, adx_edition *compressed)
{
    adx_settings settings = station->settings;
    adx_edition plain;
    settings.compress = NULL;
    station->can_compress = compressed->header.flags & ADX_COMPRESSED;
    if (adx_edition_build(&plain, &station->world, &settings, before))
        return;
    bool is_shorter = plain.header.layout.slots < compressed->header.layout.slots;
    adx_edition_free(is_shorter ? compressed : &plain);
    if (is_shorter)
        *compressed = plain;
}

static bool build_edition(adx_station *station, adx_next_cycle *next_cycle, adx_fault *fault)
{
    adx_shared_edition *fresh = adx_alloc(1, sizeof *fresh);
    fresh->users = 1;
    const adx_header *before = station->comparable ? &station->before : NULL;
    const char *cause = adx_edition_build(&fresh->edition, &station->world, &station->settings, before);
    station->comparable = !cause;
    if (cause) {
        free(fresh);
        next_cycle->is_final = false;
        return adx_fault_set(fault, "cannot build a cycle: %s", cause);
    }
    if (station->settings.compress)
        prefer_shorter(station, before, &fresh->edition);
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
    next_cycle->unchanged_next_cycle = station->has_promised = next_cycle->is_final || station->held_cycles > 0;
}

bool adx_station_prepare_cycle(adx_station *station, adx_next_cycle *next_cycle, adx_fault *fault)
{
    *next_cycle = (adx_next_cycle){0};
    pthread_mutex_lock(&station->lock);
    /* Until a report shows the space, the station is on the globe. */
    bool fine = station->space.step || adx_station_settle_space(station, AIRDEX_ANY_SPACE, fault);
    if (station->was_reloaded && station->has_promised)
        station->held_cycles = ADX_MAX(station->held_cycles, 1);
    bring_up_to_date(station, next_cycle);
    review_sources(station, next_cycle);
    adx_station_advance_trails(station, next_cycle->time_ms);
    if (fine && !station->built && station->options.motion.predict)
        measure_first_cycle(station, next_cycle);
    next_cycle->time_ms += prediction_ms(station);
    bool is_due = fine && needs_edition(station, next_cycle);
    bool begins_run = is_due && station->needs_new_run;
    if (begins_run) {
        station->needs_new_run = station->comparable = false;
        station->later_runs++;
        station->unsaved = true;
    }
    if (is_due)
        take_world(station, next_cycle);
    pthread_mutex_unlock(&station->lock);

    if (is_due)
        fine = build_edition(station, next_cycle, fault);
    next_cycle->begins_run = begins_run;

    pthread_mutex_lock(&station->lock);
    stamp_cycle(station, next_cycle);
    station->elapsed_ms += step_ms(station);
    pthread_mutex_unlock(&station->lock);
    return fine;
}

void adx_cycle_advance(adx_cycle *cycle, const adx_next_cycle *next_cycle)
{
    adx_stamp *stamp = &cycle->stamp;
    stamp->run += next_cycle->begins_run;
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
