/* Makes a station, and lets its owner look at it and change its settings. */
#include "broadcaster/core/station/internal.h"

#include <string.h>

adx_station *adx_station_new(const adx_station_config *config, int64_t now_ms)
{
    ADX_ASSERT(config->air.format && config->name && config->notifier.take);
    adx_station *station = adx_alloc(1, sizeof *station);
    station->config = *config;
    station->now_ms = now_ms;
    adx_store_init(&station->store, config);
    adx_scheduler_init(&station->scheduler, &station->config);
    adx_source_init(&station->direct, "OSC", NULL, &config->feed);
    station->direct.options.confidence_column = config->feed.confidence_column;
    return station;
}

void adx_station_free(adx_station *station)
{
    while (station->direct.next)
        adx_station_remove_source(station, station->direct.next);
    adx_source_free(&station->direct);
    adx_scheduler_free(&station->scheduler);
    adx_replay_free(&station->playback.replay);
    adx_store_free(&station->store);
    adx_buffer_free(&station->scratch);
    adx_free(station);
}

/* An object's age must go on growing when the clock is set back. A step that is too small to matter is waited out. */
void adx_station_set_time(adx_station *station, int64_t now_ms)
{
    const int64_t least_step_ms = 2000;
    int64_t step_ms = station->now_ms - now_ms;
    if (step_ms > 0 && step_ms < least_step_ms && station->scheduler.has_edition)
        return;
    station->now_ms = now_ms;
    if (step_ms <= 0 || !station->is_live || !station->scheduler.has_edition)
        return;
    adx_table_step_back(&station->store.table, now_ms, step_ms);
    station->store.has_gap_in_past = true;
    for (adx_source *source = &station->direct; source; source = source->next)
        adx_health_step_back(&source->health, step_ms);
    adx_notify(&station->config.notifier,
               &(adx_notice){ADX_NOTICE_CLOCK_STEPPED_BACK, .count = (uint64_t)step_ms / 1000});
}

int64_t adx_station_now_ms(const adx_station *station)
{
    return station->now_ms;
}

int64_t adx_station_data_ms(const adx_station *station)
{
    return adx_has_replay(&station->playback) ? station->playback.played_ms : station->now_ms;
}

const adx_station_config *adx_station_config_of(const adx_station *station)
{
    return &station->config;
}

const adx_object_store *adx_station_store(const adx_station *station)
{
    return &station->store;
}

const adx_playback *adx_station_playback(const adx_station *station)
{
    return &station->playback;
}

const adx_tally *adx_station_tally(const adx_station *station)
{
    return &station->tally;
}

adx_station_status adx_station_status_of(const adx_station *station)
{
    const adx_scheduler *scheduler = &station->scheduler;
    return (adx_station_status){.is_live = station->is_live,
                                .is_blind = scheduler->outlook.is_blind,
                                .is_holding = scheduler->held_cycles > 0,
                                .has_resumed = station->has_resumed,
                                .can_compress = scheduler->can_compress,
                                .later_runs = scheduler->later_runs};
}

const adx_world *adx_station_world(const adx_station *station)
{
    return &station->scheduler.world;
}

int64_t adx_station_edition_ms(const adx_station *station)
{
    return station->scheduler.edition_ms;
}

adx_object_store *adx_station_edit_store(adx_station *station)
{
    return &station->store;
}

void adx_station_count(adx_station *station, adx_outcome outcome)
{
    ADX_ASSERT(outcome < ADX_OUTCOMES);
    station->tally.outcomes[outcome]++;
}

void adx_station_go_live(adx_station *station, bool has_whole_past)
{
    station->is_live = true;
    station->has_whole_past = has_whole_past;
}

void adx_station_resume(adx_station *station, uint64_t feed_mark, int64_t played_ms)
{
    ADX_ASSERT(!station->scheduler.has_edition);
    station->has_resumed = true;
    station->playback.feed_mark = feed_mark;
    station->playback.played_ms = played_ms;
}

void adx_station_set_ttl(adx_station *station, double ttl_s)
{
    station->config.ttl_s = ttl_s;
}

void adx_station_begin_run(adx_station *station)
{
    station->scheduler.needs_new_run = true;
}

void adx_station_reload(adx_station *station, const char *name, const adx_feed_options *feed)
{
    station->was_reloaded = true;
    /* A client notices a new name only in a new run. */
    if (strcmp(station->config.name, name) != 0)
        adx_station_begin_run(station);
    station->config.name = name;
    adx_source_set_options(&station->direct, feed);
}
