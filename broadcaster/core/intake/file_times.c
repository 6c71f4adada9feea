/* The times in a file, which are judged together, and where its replay begins. */
#include "broadcaster/core/intake/rules.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* Times are strays if they lie this many times further from the rest than those are spread, and over a year. */
enum { STRAY_SPANS = 10 };

void adx_add_to_replay(adx_batch *batch, const adx_report *report, const adx_update *update)
{
    adx_table *table = &batch->station->store.table;
    adx_update dated = *update;
    dated.time_ms = report->time_ms;
    adx_replay_add(&batch->replay, &dated);
    batch->has_global_ids = batch->has_global_ids || report->id_is_global;
    batch->has_other_times = batch->has_other_times || (report->day_number == 0 && report->time_ms != 0);
    batch->suggests_days =
        batch->suggests_days || report->is_called_date || report->day_number > floor(report->day_number);
    if (!batch->has_other_times)
        adx_buffer_append(&batch->day_numbers, &report->day_number, sizeof report->day_number);
    /* The object stays on air until the new file's report of it is played, whatever that one's time. */
    adx_row *row = batch->is_reload ? adx_table_find(table, update->id, update->id_size) : NULL;
    if (row && adx_table_owner(table, row) == update->owner)
        row->flags |= ADX_ROW_SEEN | ADX_ROW_UNDATED;
}

/* Seconds of a day look alike, but would give days that are yet to come. */
static void read_day_numbers(adx_batch *batch)
{
    const double *days = (const double *)(void *)batch->day_numbers.bytes;
    adx_replayed *reports = adx_replay_reports(&batch->replay);
    double latest = 0;
    for (size_t i = 0; !batch->has_other_times && i < batch->replay.count; i++)
        latest = fmax(latest, days[i]);
    if (latest == 0 || !batch->suggests_days || adx_day_number_ms(latest) > batch->station->now_ms + ADX_YEAR_MS)
        return;
    for (size_t i = 0; i < batch->replay.count; i++)
        reports[i].time_ms = days[i] > 0 ? adx_day_number_ms(days[i]) : 0;
    adx_batch_notify(batch, (adx_notice){ADX_NOTICE_DAY_NUMBERS});
}

/* Only in AIS is a small number known to be the second of the minute. Elsewhere it is a simulation's clock. */
static void drop_seconds_of_minutes(adx_batch *batch)
{
    adx_replayed *reports = adx_replay_reports(&batch->replay);
    for (size_t i = 0; i < batch->replay.count; i++)
        if (!batch->has_global_ids || !adx_is_tiny_time(reports[i].time_ms))
            return;
    if (batch->station->config.step_s >= 0 || batch->station->config.begin_ms != ADX_NO_TIME)
        return;
    for (size_t i = 0; i < batch->replay.count; i++)
        reports[i].time_ms = batch->station->now_ms / 1000 * 1000;
    adx_batch_notify(batch, (adx_notice){ADX_NOTICE_FILE_OF_SECONDS});
}

typedef struct {
    int64_t first_ms, last_ms;
} period;

/* Of the periods that gaps of over a year divide the sorted reports into, the one with most reports. */
static period busiest_period(const adx_replay *replay, int64_t now_ms)
{
    const adx_replayed *reports = adx_replay_reports(replay);
    period busiest = {replay->first_ms, replay->last_ms};
    double most = 0;
    for (size_t start = 0, end = 1; end <= replay->count; end++) {
        if (end < replay->count && reports[end].time_ms - reports[end - 1].time_ms <= ADX_YEAR_MS)
            continue;
        bool is_suspect = reports[end - 1].time_ms < ADX_TINY_TIME_MS || reports[start].time_ms > now_ms + ADX_YEAR_MS;
        double weight = (double)(end - start) / (is_suspect ? (double)replay->count + 1 : 1);
        if (weight >= most) {
            most = weight;
            busiest = (period){reports[start].time_ms, reports[end - 1].time_ms};
        }
        start = end;
    }
    return busiest;
}

static int by_arrival(const void *a, const void *b)
{
    size_t first = ((const adx_replayed *)a)->text;
    size_t second = ((const adx_replayed *)b)->text;
    return (first > second) - (first < second);
}

static void redate_strays(adx_batch *batch)
{
    adx_replay *replay = &batch->replay;
    adx_replayed *reports = adx_replay_reports(replay);
    period busiest = busiest_period(replay, batch->station->now_ms);
    int64_t margin_ms = ADX_MAX(ADX_YEAR_MS, STRAY_SPANS * (busiest.last_ms - busiest.first_ms));
    period plausible = {busiest.first_ms - margin_ms, busiest.last_ms + margin_ms};
    if (busiest.first_ms > ADX_YEAR_MS)
        plausible.first_ms = ADX_MAX(plausible.first_ms, ADX_TINY_TIME_MS);
    if (replay->first_ms >= plausible.first_ms && replay->last_ms <= plausible.last_ms)
        return;
    int64_t stray_ms = replay->first_ms < plausible.first_ms ? replay->first_ms : replay->last_ms;
    qsort(reports, replay->count, sizeof *reports, by_arrival);
    int64_t before_ms = busiest.first_ms;
    size_t strays = 0;
    for (size_t i = 0; i < replay->count; i++) {
        if (reports[i].time_ms < plausible.first_ms || reports[i].time_ms > plausible.last_ms) {
            reports[i].time_ms = before_ms;
            strays++;
        }
        before_ms = reports[i].time_ms;
    }
    adx_replay_sort(replay);
    adx_batch_notify(batch, (adx_notice){ADX_NOTICE_STRAY_TIMES, .time_ms = stray_ms, .count = strays});
}

/* Nobody wants to wait for years, or for the next day, until a place appears that never moves. */
static bool lists_places(const adx_batch *batch)
{
    const adx_replay *replay = &batch->replay;
    const adx_replayed *reports = adx_replay_reports(replay);
    bool are_dates = replay->last_ms > replay->first_ms;
    for (size_t i = 0; i < replay->count && are_dates; i++)
        are_dates = reports[i].time_ms % ADX_DAY_MS == 0;
    if (!are_dates && replay->last_ms - replay->first_ms <= ADX_YEAR_MS)
        return false;
    adx_names ids = {0};
    size_t count = 0;
    while (count < replay->count && adx_names_add(&ids, (const char *)replay->texts.bytes + reports[count].text,
                                                  reports[count].id_size) == count)
        count++;
    adx_names_free(&ids);
    return count == replay->count;
}

/* Returns whether the file is of one moment. */
static bool mend_times(adx_batch *batch)
{
    const adx_station_config *config = &batch->station->config;
    adx_replay *replay = &batch->replay;
    read_day_numbers(batch);
    drop_seconds_of_minutes(batch);
    adx_replay_sort(replay);
    if (config->begin_ms != ADX_NO_TIME || config->step_s > 0 || !lists_places(batch)) {
        redate_strays(batch);
        return batch->listing >= ADX_SNAPSHOT;
    }
    for (size_t i = 0; i < replay->count; i++)
        adx_replay_reports(replay)[i].time_ms = replay->last_ms;
    adx_replay_sort(replay);
    adx_batch_notify(batch, (adx_notice){ADX_NOTICE_FILE_OF_DATES});
    return true;
}

/* A new file takes over at the moment that the old had reached, or at its end if the old had. */
static int64_t first_moment(const adx_batch *batch, bool is_one_moment)
{
    const adx_station *station = batch->station;
    const adx_replay *replay = &batch->replay;
    int64_t begin_ms = is_one_moment ? replay->last_ms : replay->first_ms;
    if (batch->is_resumed)
        return station->playback.played_ms;
    if (batch->is_reload && adx_has_more_to_play(&station->playback))
        return ADX_MAX(station->playback.played_ms, begin_ms);
    if (batch->is_reload)
        return replay->last_ms;
    if (station->config.begin_ms != ADX_NO_TIME)
        begin_ms = station->config.begin_ms;
    else if (station->playback.replay.count > 0)
        begin_ms = ADX_MIN(begin_ms, station->playback.begin_ms);
    return begin_ms;
}

/* Among several feeds, one that is of one moment does not wait for the others' clock. */
static void apply_at_once(adx_batch *batch)
{
    adx_station *station = batch->station;
    for (adx_update update; adx_replay_next(&batch->replay, INT64_MAX, &update);) {
        update.time_ms = batch->station->now_ms;
        update.flags |= ADX_ROW_UNDATED;
        station->tally.outcomes[adx_table_set(&station->store.table, &update)]++;
    }
    batch->replay = (adx_replay){0};
}

void adx_begin_replay(adx_batch *batch)
{
    adx_station *station = batch->station;
    adx_replay *replay = &batch->replay;
    bool is_one_moment = replay->count > 0 && mend_times(batch);
    if (batch->source->feed_name && (is_one_moment || replay->first_ms == replay->last_ms))
        apply_at_once(batch);
    if (replay->count == 0 && (!batch->is_reload || !adx_has_more_to_play(&station->playback)))
        return;
    station->playback.begin_ms = replay->count > 0 ? first_moment(batch, is_one_moment) : station->playback.played_ms;
    station->playback.elapsed_ms = 0;
    for (adx_update played; batch->is_resumed && adx_replay_next(replay, station->playback.played_ms, &played);)
        continue;
    if (batch->is_resumed) {
        station->playback.replay = *replay;
        *replay = (adx_replay){0};
    } else {
        adx_replay_replace(&station->playback.replay, batch->source->owner, replay);
    }
}
