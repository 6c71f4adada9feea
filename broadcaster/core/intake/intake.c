/* Takes a report through the rules, in order, and into the table or the replay. */
#include "broadcaster/core/intake/rules.h"

#include <math.h>

static adx_row *row_in_scratch(adx_station *station, size_t id_size)
{
    ADX_ASSERT(id_size > 0 && id_size <= ADX_ID_MAX && station->scratch.bytes[id_size] == 0);
    return adx_table_find(&station->store.table, (const char *)station->scratch.bytes, id_size);
}

/* A delete that was itself overtaken by a newer report removes nothing. */
static adx_outcome take_delete(adx_batch *batch, const adx_report *report, size_t id_size)
{
    adx_station *station = batch->station;
    adx_row *row = row_in_scratch(station, id_size);
    adx_update update = {0};
    int64_t now_ms = station->now_ms;
    adx_date_update(batch, report, row, &update);
    if (row && update.dated && !(row->flags & ADX_ROW_UNDATED) && update.time_ms < row->time_ms)
        return ADX_LATE;
    if (row)
        adx_table_remove(&station->store.table, row);
    if (batch->carrier != ADX_IN_FILE)
        adx_deletes_add(&station->store.deletes, (const char *)station->scratch.bytes,
                        (adx_delete){update.time_ms, now_ms + ADX_DELETE_KEPT_MS});
    return ADX_APPLIED;
}

/* In a file with times, the object goes when the report is played. */
static adx_outcome take_departure(adx_batch *batch, const adx_report *report, bool *is_deferred)
{
    adx_station *station = batch->station;
    size_t id_size = station->scratch.size - 1;
    bool is_dated = report->time_ms != ADX_NO_TIME && !adx_source_has_no_times(batch->source);
    if (batch->carrier != ADX_IN_FILE || (!is_dated && !batch->is_resumed))
        return take_delete(batch, report, id_size) == ADX_LATE ? ADX_LATE : ADX_FILTERED;
    adx_update update = {.id = (const char *)station->scratch.bytes,
                         .fields = station->scratch.bytes,
                         .id_size = id_size,
                         .at = ADX_NOWHERE,
                         .owner = batch->source->owner,
                         .removes = true};
    if (is_dated)
        adx_add_to_replay(batch, report, &update);
    *is_deferred = true;
    return ADX_FILTERED;
}

/* A report shows that its source is alive, if it is not too old itself. */
static void note_freshness(adx_batch *batch, const adx_report *report, int64_t time_ms)
{
    if (report->lacks_position)
        return;
    batch->has_positions = true;
    adx_health_note_report(&batch->source->health, ADX_MIN(time_ms, batch->station->now_ms), report->lifetime_s);
}

static adx_outcome take_live(adx_batch *batch, const adx_report *report, adx_update *update, bool is_row_number)
{
    adx_station *station = batch->station;
    adx_row *row = row_in_scratch(station, update->id_size);
    adx_date_update(batch, report, row, update);
    adx_warn_of_merging(batch, report, row, update);
    update->dated = update->dated && !is_row_number;
    station->store.table.estimator.ids_are_row_numbers = is_row_number;
    bool is_blocked = update->dated && !row &&
                      adx_deletes_block(&station->store.deletes, update->id, update->time_ms, station->now_ms);
    adx_outcome outcome = is_blocked ? ADX_LATE : adx_table_set_row(&station->store.table, row, update);
    adx_count_timeliness(batch, update, outcome);
    if (outcome < ADX_NO_FIX)
        note_freshness(batch, report, update->time_ms);
    if (outcome == ADX_LATE && row && update->dated)
        adx_warn_of_repeated_hour(batch, update, row);
    return outcome;
}

static adx_outcome take_update(adx_batch *batch, const adx_report *report, bool is_row_number, bool *is_deferred)
{
    adx_station *station = batch->station;
    adx_update update = {.id_size = station->scratch.size - 1,
                         .owner = adx_owner_in(batch, is_row_number),
                         .lifetime_s = report->lifetime_s,
                         .reported = ADX_NOTHING_REPORTED};
    bool replaces = adx_replaces_objects(batch, is_row_number);
    adx_outcome outcome = adx_settle_position(batch, report, &update);
    if (outcome == ADX_APPLIED)
        outcome = report->lacks_position && is_row_number ? ADX_NO_FIX : adx_add_fields(batch, report);
    if (outcome != ADX_APPLIED) {
        if (replaces)
            adx_table_mark_seen(&station->store.table, row_in_scratch(station, update.id_size), update.owner);
        return outcome;
    }
    ADX_ASSERT(station->store.space.step > 0 || report->lacks_position);
    update.id = (const char *)station->scratch.bytes;
    adx_id_kinds_note(&station->store.id_kinds, update.id, update.id_size, report->id_is_mmsi);
    update.fields = station->scratch.bytes + update.id_size + 1;
    update.fields_size = station->scratch.size - update.id_size - 1;
    update.flags |= replaces ? ADX_ROW_SEEN : 0;
    update.whole = replaces && !report->lacks_position && (batch->carrier != ADX_IN_FILE || batch->is_reload);
    if (station->store.table.keeps_tracks)
        update.reported = adx_reported_velocity(batch, report);
    bool is_dated = report->time_ms != ADX_NO_TIME && !adx_source_has_no_times(batch->source);
    update.reported.line = adx_reported_line(batch->source, report);
    update.reported.is_coarse = report->is_coarse;
    update.reported.is_place = batch->carrier == ADX_IN_FILE && !is_dated;
    if (batch->carrier != ADX_IN_FILE || (!is_dated && !batch->is_resumed))
        return take_live(batch, report, &update, is_row_number);
    if (is_dated)
        adx_add_to_replay(batch, report, &update);
    *is_deferred = true;
    return report->lacks_position ? ADX_ATTRIBUTES_ONLY : ADX_APPLIED;
}

static adx_outcome take(adx_batch *batch, const adx_report *report, bool *is_deferred)
{
    bool is_row_number;
    adx_note_asked_names(batch->source, report);
    bool is_ignored = !report->deleted && !report->departs && !adx_passes_where(batch, report);
    bool departs = report->departs || (!report->deleted && !is_ignored && !adx_passes_while(batch->source, report));
    if (is_ignored || departs || report->deleted)
        note_freshness(batch, report,
                       report->time_ms > ADX_YEAR_MS && !adx_source_has_no_times(batch->source) ? report->time_ms
                                                                                                : INT64_MAX);
    if (is_ignored)
        return ADX_FILTERED;
    adx_outcome outcome = adx_settle_id(batch, report, &is_row_number);
    if (outcome != ADX_APPLIED)
        return outcome;
    if (departs)
        return take_departure(batch, report, is_deferred);
    if (report->deleted)
        return take_delete(batch, report, batch->station->scratch.size - 1);
    return take_update(batch, report, is_row_number, is_deferred);
}

adx_outcome adx_batch_take(adx_batch *batch, const adx_report *report)
{
    adx_station *station = batch->station;
    bool is_deferred = false;
    uint32_t attributes = station->store.attributes.count;
    ADX_ASSERT(batch->source && (report->pairs || report->pair_count == 0));
    batch->reports++;
    adx_outcome outcome = take(batch, report, &is_deferred);
    /* Names are few, so a report that was dropped must not use any up. */
    if (outcome >= ADX_NO_FIX && station->store.attributes.count > attributes)
        adx_forget_attributes(station, attributes);
    if (outcome < ADX_FILTERED && !report->deleted)
        batch->source->has_placed = true;
    ADX_ASSERT(outcome < ADX_OUTCOMES && (!is_deferred || batch->carrier == ADX_IN_FILE));
    station->tally.outcomes[outcome] += !is_deferred;
    return outcome;
}

adx_outcome adx_station_take(adx_station *station, const adx_report *report)
{
    adx_batch batch = {.station = station, .source = &station->direct};
    adx_outcome outcome = adx_batch_take(&batch, report);
    adx_warn_of_timeliness(&batch);
    if (outcome < ADX_ATTRIBUTES_ONLY && outcome != ADX_LATE)
        adx_health_note_good(&station->direct.health, station->now_ms);
    return outcome;
}
