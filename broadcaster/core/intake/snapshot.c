/* When a batch is a whole snapshot, and what it then removes. */
#include "broadcaster/core/intake/rules.h"

#include <string.h>

enum { TOPICS_MAX = 100000 };

/* On a stream, a plain list may be just the latest reports, unless its ids are only row numbers. */
bool adx_replaces_objects(const adx_batch *batch, bool is_row_number)
{
    return batch->carrier != ADX_STREAMED || batch->listing == ADX_SNAPSHOT ||
           (batch->listing == ADX_PLAIN_LIST && is_row_number);
}

adx_owner adx_owner_in(const adx_batch *batch, bool is_row_number)
{
    const adx_source *source = batch->source;
    const char *topic = batch->topic ? batch->topic : "";
    if (batch->carrier != ADX_STREAMED)
        return source->owner;
    if (adx_replaces_objects(batch, is_row_number) || batch->listing == ADX_CHANGES_ONLY)
        return source->owner | adx_crc32c((const uint8_t *)topic, strlen(topic)) | (ADX_NO_OWNER + 1);
    return source->feed_name ? source->owner : ADX_NO_OWNER;
}

static void sweep(adx_batch *batch, bool was_read)
{
    adx_station *station = batch->station;
    ADX_ASSERT(batch->reports_before_list <= batch->reports);
    bool is_row_number = batch->has_row_numbers || batch->reports == batch->reports_before_list;
    bool is_whole = was_read && !batch->is_cut && !batch->is_partial && !batch->is_outdated && !batch->is_resumed &&
                    batch->listing != ADX_CHANGES_ONLY;
    if (adx_replaces_objects(batch, is_row_number))
        adx_table_sweep(&station->store.table, adx_owner_in(batch, is_row_number), is_whole);
    adx_recent_free(&batch->listed);
    /* A whole list in which nothing has a position says that there is nothing. */
    if (is_whole && !batch->has_positions && adx_replaces_objects(batch, is_row_number)) {
        bool is_dated = batch->header_ms > ADX_YEAR_MS && !adx_source_has_no_times(batch->source);
        adx_health_note_report(&batch->source->health,
                               is_dated ? ADX_MIN(batch->header_ms, station->now_ms) : station->now_ms, 0);
    }
    batch->has_positions = false;
    batch->source->has_row_ids =
        batch->has_row_numbers || (batch->source->has_row_ids && !(is_whole && batch->carrier != ADX_STREAMED));
    if (!is_whole || batch->carrier != ADX_POLLED)
        return;
    station->store.row_ids = false;
    for (const adx_source *source = &station->direct; source; source = source->next)
        station->store.row_ids = station->store.row_ids || source->has_row_ids;
}

/* A time in the future is not kept, since it would shut out all later snapshots. Nor would a clock that has fallen back
 * by years ever catch up. */
static bool is_newest(adx_batch *batch, int64_t header_ms)
{
    adx_source *source = batch->source;
    const char *topic = batch->topic ? batch->topic : "";
    int64_t last_ms = 0;

    adx_recent_get(&source->snapshot_times, topic, &last_ms, sizeof last_ms);
    if (header_ms < ADX_YEAR_MS || header_ms > batch->station->now_ms + ADX_FUTURE_MS)
        return true;
    if (header_ms < last_ms && last_ms - header_ms <= ADX_YEAR_MS) {
        adx_batch_notify(batch,
                         (adx_notice){ADX_NOTICE_OUTDATED_SNAPSHOT, .time_ms = header_ms, .other_time_ms = last_ms});
        return false;
    }
    adx_recent_set(&source->snapshot_times, topic, &header_ms, sizeof header_ms, TOPICS_MAX);
    source->health.snapshot_ms = batch->topic ? ADX_MAX(source->health.snapshot_ms, header_ms) : header_ms;
    return true;
}

bool adx_batch_list(adx_batch *batch, adx_listing listing, int64_t header_ms)
{
    if (batch->is_later_page)
        return true;
    /* Of several snapshots in one text, each replaces the one before. */
    if (batch->listing == ADX_SNAPSHOT && listing == ADX_SNAPSHOT)
        sweep(batch, true);
    batch->listing = listing;
    batch->header_ms = header_ms;
    if (batch->carrier == ADX_STREAMED)
        batch->reports_before_list = batch->reports;
    bool is_compared = batch->carrier != ADX_IN_FILE && listing != ADX_CHANGES_ONLY &&
                       adx_replaces_objects(batch, false) && !adx_source_has_no_times(batch->source);
    batch->is_outdated = is_compared && !is_newest(batch, header_ms);
    return !batch->is_outdated;
}

void adx_batch_keep(adx_batch *batch, const char *id)
{
    adx_table *table = &batch->station->store.table;
    if (adx_replaces_objects(batch, false))
        adx_table_mark_seen(table, adx_table_find(table, id, strlen(id)), adx_owner_in(batch, false));
}

void adx_batch_end(adx_batch *batch, bool was_read)
{
    sweep(batch, was_read);
    if (was_read && batch->carrier == ADX_IN_FILE)
        adx_begin_replay(batch);
    adx_warn_of_unmatched_names(batch);
    adx_warn_of_degrees(batch);
    adx_warn_of_timeliness(batch);
    adx_replay_free(&batch->replay);
    adx_buffer_free(&batch->day_numbers);
    adx_names_free(&batch->passed_ids);
    if (was_read && !batch->is_outdated)
        batch->source->health.is_partial = batch->is_partial;
    if (batch->carrier != ADX_STREAMED)
        return;
    batch->listing = ADX_LOOSE_REPORTS;
    batch->reports_before_list = 0;
    batch->has_row_numbers = false;
}
