#include "broadcaster/core/cycles/scheduler.h"

#include <string.h>

enum {
    /* A client works out the ages in a standing edition of a moving format. It is renewed before they overflow. */
    STANDING_CYCLES_MAX = 50000,
    STANDING_MS_MAX = 86400000,
};

/* An answer waits for the last of its records, so on average it is given this far through its cycle. */
#define ANSWER_SHARE_OF_CYCLE 0.6

void adx_scheduler_init(adx_scheduler *scheduler, const adx_station_config *config)
{
    *scheduler = (adx_scheduler){.config = config, .watching_since_ms = INT64_MIN};
}

void adx_scheduler_free(adx_scheduler *scheduler)
{
    adx_buffer_free(&scheduler->names);
    adx_buffer_free(&scheduler->boxes);
    adx_buffer_free(&scheduler->confidences);
    adx_names_free(&scheduler->fast_names);
    adx_lasting_free(&scheduler->lasting);
}

static uint32_t flags_of(const adx_station_config *config, const adx_object_store *store)
{
    uint32_t flags = 0;
    if (store->row_ids || config->motion.short_ids)
        flags |= ADX_ROW_IDS;
    if (store->table.categorised)
        flags |= ADX_CATEGORISED;
    if (store->given_area.is_bounded)
        flags |= ADX_AREA;
    return flags;
}

double adx_scheduler_step_ms(const adx_scheduler *scheduler)
{
    if (scheduler->config->step_s >= 0)
        return scheduler->config->step_s * 1e3;
    return (double)scheduler->header.slot_ns * scheduler->header.layout.slots / 1e6;
}

static uint32_t hold_of(const adx_scheduler *scheduler)
{
    return ADX_MAX(scheduler->config->motion.hold, 1);
}

/* An answer is in use from when it is given until the next edition's replaces it. */
static adx_use use_of_answers(const adx_scheduler *scheduler)
{
    double step_s = adx_scheduler_step_ms(scheduler) / 1e3;
    return (adx_use){step_s * (ANSWER_SHARE_OF_CYCLE + hold_of(scheduler) / 2.0), step_s * hold_of(scheduler)};
}

static int64_t prediction_ms(const adx_scheduler *scheduler)
{
    return scheduler->config->motion.predict ? (int64_t)(1e3 * use_of_answers(scheduler).lead_s) : 0;
}

static void take_world(adx_scheduler *scheduler, adx_object_store *store, const adx_next_cycle *next_cycle)
{
    const adx_station_config *config = scheduler->config;
    adx_world *world = &scheduler->world;
    adx_view view = {next_cycle->time_ms, adx_config_estimates(config), adx_config_moves(config)};
    if (view.has_movements)
        view.use = use_of_answers(scheduler);
    ADX_ASSERT(store->space.step > 0);
    adx_table_take_world(&store->table, &view, world);
    scheduler->has_movers = store->table.has_movers;

    adx_store_list_unknown(store, scheduler->outlook.is_blind, &scheduler->boxes);
    world->unknown = (const adx_box *)(void *)scheduler->boxes.bytes;
    world->unknown_count = (uint32_t)(scheduler->boxes.size / sizeof(adx_box));
    world->area = store->area;
    world->mmsi_lengths = config->motion.short_ids ? 0 : adx_id_kinds_on_air(store->id_kinds);

    scheduler->names.size = 0;
    adx_append_utf8(&scheduler->names, config->name, strlen(config->name));
    adx_buffer_extend(&scheduler->names, 1);
    if (adx_config_moves(config))
        adx_scheduler_take_moving_world(scheduler, store);
    else
        adx_buffer_append(&scheduler->names, store->attributes.text.bytes, store->attributes.text.size);
    world->names = (const char *)scheduler->names.bytes;
    world->names_size = (uint32_t)scheduler->names.size;

    world->flags = flags_of(config, store);
    world->changing = !next_cycle->is_final || scheduler->has_edition;
    if (world->space.half != store->space.half)
        scheduler->is_comparable = false;
    world->space = store->space;
}

/* Whether the latest edition is out of date once it has had so many cycles, even if no report comes. */
static bool is_outdated_after(const adx_scheduler *scheduler, uint32_t cycles, bool is_final)
{
    if (!adx_config_moves(scheduler->config))
        return scheduler->config->motion.predict && scheduler->has_movers && !is_final;
    if (cycles >= STANDING_CYCLES_MAX || cycles * adx_cycle_ms(&scheduler->header) >= STANDING_MS_MAX)
        return true;
    return scheduler->has_movers || scheduler->rotates || (scheduler->outlook.is_replaying && !is_final);
}

static bool needs_edition(const adx_scheduler *scheduler, const adx_table *table)
{
    const adx_outlook *outlook = &scheduler->outlook;
    if (scheduler->held_cycles > 0)
        return false;
    if (!scheduler->has_edition || table->changed || scheduler->needs_new_run)
        return true;
    if (adx_config_estimates(scheduler->config) && table->has_new_fixes)
        return true;
    return is_outdated_after(scheduler, outlook->edition_cycles, outlook->is_final);
}

/* The first prediction needs the length of a cycle, which only building one tells. */
static void measure_first_cycle(adx_scheduler *scheduler, adx_object_store *store, const adx_next_cycle *next_cycle)
{
    adx_edition trial;
    take_world(scheduler, store, next_cycle);
    if (adx_edition_build(&trial, &scheduler->world, &scheduler->config->air, NULL))
        return;
    scheduler->header = trial.header;
    adx_edition_free(&trial);
}

void adx_scheduler_plan(adx_scheduler *scheduler, adx_object_store *store, const adx_outlook *outlook,
                        adx_next_cycle *next_cycle)
{
    *next_cycle = (adx_next_cycle){
        .time_ms = outlook->time_ms, .is_final = outlook->is_final, .is_replaying = outlook->is_replaying};
    if (outlook->is_blind != scheduler->outlook.is_blind)
        store->table.changed = true;
    /* A hold must not hide that a source has gone stale, but a client may be relying on the last cycle's promise. */
    if (outlook->is_blind && !scheduler->outlook.is_blind)
        scheduler->held_cycles = ADX_MIN(scheduler->held_cycles, 1);
    scheduler->outlook = *outlook;
    /* A client may be relying on the last cycle's promise, so a reload waits for one cycle. */
    if (outlook->was_reloaded && scheduler->has_promised)
        scheduler->held_cycles = ADX_MAX(scheduler->held_cycles, 1);
    adx_scheduler_advance_trails(scheduler, store);
    if (!scheduler->has_edition && scheduler->config->motion.predict)
        measure_first_cycle(scheduler, store, next_cycle);
    next_cycle->time_ms += prediction_ms(scheduler);

    scheduler->needs_edition = needs_edition(scheduler, &store->table);
    if (!scheduler->needs_edition)
        return;
    if (scheduler->needs_new_run) {
        scheduler->is_comparable = false;
        scheduler->later_runs++;
        store->unsaved = true;
    }
    next_cycle->begins_run = scheduler->needs_new_run;
    scheduler->needs_new_run = false;
    take_world(scheduler, store, next_cycle);
}

/* In small buckets, the blocks can take more room than the records that they hold. */
static void prefer_shorter(adx_scheduler *scheduler, const adx_header *before, adx_edition *compressed)
{
    adx_settings settings = scheduler->config->air;
    adx_edition plain;
    settings.compress = NULL;
    scheduler->can_compress = compressed->header.flags & ADX_COMPRESSED;
    if (adx_edition_build(&plain, &scheduler->world, &settings, before))
        return;
    bool is_shorter = plain.header.layout.slots < compressed->header.layout.slots;
    adx_edition_free(is_shorter ? compressed : &plain);
    if (is_shorter)
        *compressed = plain;
}

const char *adx_scheduler_build(adx_scheduler *scheduler, adx_next_cycle *next_cycle)
{
    const adx_settings *settings = &scheduler->config->air;
    if (!scheduler->needs_edition)
        return NULL;
    adx_shared_edition *fresh = adx_alloc(1, sizeof *fresh);
    const adx_header *before = scheduler->is_comparable ? &scheduler->header : NULL;
    const char *cause = adx_edition_build(&fresh->edition, &scheduler->world, settings, before);
    scheduler->is_comparable = !cause;
    if (cause) {
        adx_free(fresh);
        next_cycle->is_final = false;
        return cause;
    }
    if (settings->compress)
        prefer_shorter(scheduler, before, &fresh->edition);
    fresh->users = 1;
    next_cycle->fresh = fresh;
    return NULL;
}

static void note_edition(adx_scheduler *scheduler, const adx_next_cycle *next_cycle)
{
    const adx_edition *edition = &next_cycle->fresh->edition;
    ADX_ASSERT(scheduler->held_cycles == 0 && edition->header.objects == scheduler->world.count);
    if (adx_config_moves(scheduler->config))
        adx_scheduler_note_moving_edition(scheduler, edition);
    scheduler->header = edition->header;
    scheduler->has_edition = true;
    scheduler->edition_ms = next_cycle->time_ms;
    scheduler->outlook.edition_cycles = 0;
}

void adx_scheduler_finish(adx_scheduler *scheduler, adx_next_cycle *next_cycle)
{
    bool is_held = scheduler->held_cycles > 0;
    if (next_cycle->fresh) {
        note_edition(scheduler, next_cycle);
    } else if (next_cycle->begins_run) {
        /* The build failed, so the run begins with the next edition that does not. */
        next_cycle->begins_run = false;
        scheduler->needs_new_run = true;
    }
    /* An edition that is sent again although the world has moved on is still true only for its old time. */
    bool is_behind = is_held || scheduler->has_movers || !scheduler->is_comparable;
    if (!next_cycle->fresh && is_behind)
        next_cycle->time_ms = scheduler->true_ms;
    scheduler->true_ms = next_cycle->time_ms;

    scheduler->held_cycles = (is_held ? scheduler->held_cycles : hold_of(scheduler)) - 1;
    /* What came in during a hold has yet to go on air. */
    if (is_held || is_outdated_after(scheduler, scheduler->outlook.edition_cycles + 1, next_cycle->is_final))
        next_cycle->is_final = false;
    if (next_cycle->is_final)
        scheduler->held_cycles = 0;
    scheduler->has_promised = next_cycle->is_final || scheduler->held_cycles > 0;
    next_cycle->unchanged_next_cycle = scheduler->has_promised;
}
