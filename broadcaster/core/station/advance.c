/* Brings a station up to the time of its next cycle, and hands it to the scheduler. */
#include "broadcaster/core/station/internal.h"

#include <math.h>

/* A sum of steps that should be a whole number of milliseconds may fall just short of it. */
#define ROUNDING_MS 1e-3

void adx_station_begin_replay_at(adx_station *station, int64_t begin_ms)
{
    ADX_ASSERT(!station->scheduler.has_edition);
    station->playback.begin_ms = begin_ms;
}

void adx_station_seek(adx_station *station, double elapsed_ms)
{
    station->playback.elapsed_ms = elapsed_ms;
}

void adx_station_skip_to_end(adx_station *station)
{
    station->scheduler.held_cycles = 0;
    station->playback.elapsed_ms = adx_playback_length_ms(&station->playback);
}

/* Plays the reports that are due, and returns the replay's time. */
static int64_t play(adx_station *station)
{
    adx_playback *playback = &station->playback;
    adx_table *table = &station->store.table;
    double elapsed_ms = fmin(playback->elapsed_ms + ROUNDING_MS, adx_playback_length_ms(playback));
    int64_t time_ms = playback->begin_ms + (int64_t)elapsed_ms;
    table->estimator.ids_are_row_numbers = false;
    for (adx_update update; adx_replay_next(&playback->replay, time_ms, &update);) {
        adx_outcome outcome = adx_table_set(table, &update);
        uint64_t count = ++station->tally.outcomes[outcome];
        if (outcome >= ADX_NO_FIX)
            adx_notify(&station->config.notifier,
                       &(adx_notice){ADX_NOTICE_DROPPED_IN_REPLAY, .count = count, .outcome = outcome});
    }
    if (playback->played_ms != time_ms)
        station->store.unsaved = true;
    playback->played_ms = time_ms;
    return time_ms;
}

static void note_expiry(adx_station *station, adx_owner owner, uint32_t count)
{
    station->tally.expired += count;
    for (adx_source *source = &station->direct; source && count > 0; source = source->next)
        if (adx_same_feed(source->owner, owner))
            adx_health_note_expiry(&source->health);
}

static void expire(adx_station *station, const adx_source *source, adx_outlook *outlook)
{
    adx_table *table = &station->store.table;
    int64_t ttl_ms = (int64_t)(adx_station_ttl_s(station, source) * 1e3);
    if (ttl_ms < 0)
        return;
    note_expiry(station, source->owner, adx_table_expire(table, source->owner, INT64_MIN, outlook->time_ms - ttl_ms));
    /* Only a replay's clock stops, so only then is there a last object to expire. */
    if (!outlook->is_replaying)
        outlook->is_final = false;
    /* A replay's clock never reaches the live reports that came after its end. */
    if (outlook->is_replaying && station->is_live)
        note_expiry(station, source->owner,
                    adx_table_expire(table, source->owner, station->playback.replay.last_ms, station->now_ms - ttl_ms));
}

static void review_sources(adx_station *station, adx_outlook *outlook)
{
    int64_t true_ms = station->now_ms;
    for (adx_source *source = &station->direct; source; source = source->next) {
        adx_health *health = &source->health;
        adx_health_set_ttl(health, adx_station_ttl_s(station, source));
        bool is_stale = adx_health_is_stale(health, station->now_ms);
        bool has_begun = health->good_ms != 0 || health->is_partial; /* A source that is yet to speak is no news. */
        if (is_stale != health->was_stale && (has_begun || !is_stale))
            adx_notify(&station->config.notifier,
                       &(adx_notice){is_stale ? ADX_NOTICE_SOURCE_STALE : ADX_NOTICE_SOURCE_RECOVERED, source->name});
        health->was_stale = is_stale;
        outlook->is_blind |= is_stale;
        true_ms = ADX_MIN(true_ms, adx_health_true_ms(health, station->now_ms));
    }
    /* Estimates are for the cycle's own time whatever the sources do, and the objects' ages grow. */
    if (true_ms < station->now_ms && !adx_config_estimates(&station->config))
        outlook->time_ms = ADX_MIN(outlook->time_ms, true_ms);
}

/* A feed may have two sources. The first that has given a position is named, and otherwise its first. */
static adx_source *source_of_feed(adx_station *station, uint32_t feed)
{
    adx_source *found = NULL;
    for (adx_source *source = &station->direct; source; source = source->next)
        if (adx_feed_of_owner(source->owner) == feed && (!found || (source->has_placed && !found->has_placed)))
            found = source;
    return found;
}

static void report_flaws(adx_station *station)
{
    const adx_estimator *estimator = &station->store.table.estimator;
    for (size_t i = 0; i < estimator->model_count; i++) {
        const adx_feed_model *model = &estimator->models[i];
        adx_source *source = model->flaws ? source_of_feed(station, model->feed) : NULL;
        if (source && (model->flaws & ADX_FOUND_WRONG_UNIT))
            adx_station_notify_once(station, source, (adx_notice){ADX_NOTICE_WRONG_SPEED_UNIT});
        if (source && (model->flaws & ADX_FOUND_WRONG_VELOCITY))
            adx_station_notify_once(station, source, (adx_notice){ADX_NOTICE_WRONG_VELOCITY});
    }
}

static bool can_change(const adx_station *station)
{
    const adx_playback *playback = &station->playback;
    if (station->is_live || station->was_reloaded)
        return true;
    if (!adx_has_replay(playback) || station->config.step_s == 0)
        return false;
    return playback->elapsed_ms < adx_playback_length_ms(playback);
}

/* A file has all of its past, unless a state has already played some of it. */
static bool lacks_past(const adx_station *station)
{
    if (station->scheduler.has_edition)
        return false;
    return station->has_resumed || (station->is_live && !station->has_whole_past);
}

bool adx_station_plan_cycle(adx_station *station, const adx_cycle *on_air, adx_next_cycle *next_cycle)
{
    adx_object_store *store = &station->store;
    *next_cycle = (adx_next_cycle){0};
    if (store->space.step == 0 && !adx_store_settle_space(store, AIRDEX_ANY_SPACE))
        return false;
    adx_outlook outlook = {.edition_cycles = on_air->stamp.age + 1U,
                           .is_final = !can_change(station),
                           .is_replaying = adx_has_replay(&station->playback),
                           .was_reloaded = station->was_reloaded,
                           .lacks_past = lacks_past(station) || store->has_gap_in_past,
                           .has_one_ttl = !station->has_named_feeds};
    store->has_gap_in_past = false;
    outlook.time_ms = outlook.is_replaying ? play(station) : station->now_ms;
    for (const adx_source *source = &station->direct; source; source = source->next)
        if (source == &station->direct || source->feed_name)
            expire(station, source, &outlook);
    station->tally.expired += adx_table_end_lifetimes(&store->table, outlook.time_ms);
    outlook.is_final = outlook.is_final && (outlook.is_replaying || !store->table.lifetimes_s);
    review_sources(station, &outlook);
    report_flaws(station);
    adx_scheduler_plan(&station->scheduler, store, &outlook, next_cycle);
    return true;
}

const char *adx_station_build_cycle(adx_station *station, adx_next_cycle *next_cycle)
{
    return adx_scheduler_build(&station->scheduler, next_cycle);
}

void adx_station_finish_cycle(adx_station *station, adx_next_cycle *next_cycle)
{
    adx_scheduler_finish(&station->scheduler, next_cycle);
    station->playback.elapsed_ms += adx_scheduler_step_ms(&station->scheduler);
}
