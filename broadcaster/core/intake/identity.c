/* Which object a report is of. Two objects never become one without a word. */
#include "broadcaster/core/intake/rules.h"

#include <stdio.h>
#include <string.h>

/* A name may be too long for an id, and is then refused. */
enum { NAME_SIZE = 2 * ADX_ID_MAX, CLAIMS_MAX = 4000000 };

/* NULL if the topic has no such level. */
static const char *topic_level(const char *topic, uint32_t level, int *length)
{
    for (uint32_t i = 1; i < level && topic; i++)
        topic = strchr(topic, '/') ? strchr(topic, '/') + 1 : NULL;
    *length = topic ? (int)strcspn(topic, "/") : 0;
    return topic;
}

/* The id of a report that has none, or whose own gives way to `id_level`. It is empty if that level is. */
static void make_id(const adx_batch *batch, char id[NAME_SIZE])
{
    const adx_source *source = batch->source;
    size_t place = batch->reports - batch->reports_before_list;
    int length = NAME_SIZE / 2 + 1;
    const char *topic = batch->topic;
    if (topic && source->id_level)
        topic = topic_level(topic, source->id_level, &length);
    if (!batch->topic)
        snprintf(id, NAME_SIZE, "%.100s%s%zu", source->feed_name ? source->feed_name : "", source->feed_name ? ":" : "",
                 place);
    else if (place > 1 && length > 0)
        snprintf(id, NAME_SIZE, "%.*s#%zu", length, topic, place);
    else
        snprintf(id, NAME_SIZE, "%.*s", length, topic ? topic : "");
}

/* The first feed, kind or operator to use an id keeps it. Returns what any other puts before it, or NULL. */
static const char *claim_id(adx_batch *batch, const adx_report *report, const char *id)
{
    adx_station *station = batch->station;
    adx_source *source = batch->source;
    uint64_t own = source->owner;
    uint64_t first;
    if (report->scope)
        own |= adx_crc32c((const uint8_t *)report->scope, strlen(report->scope));
    if (!adx_recent_get(&station->store.claims, id, &first, sizeof first)) {
        const adx_row *row = adx_table_find(&station->store.table, id, strlen(id));
        adx_owner owner = row ? adx_table_owner(&station->store.table, row) : ADX_NO_OWNER;
        first = owner == ADX_NO_OWNER || adx_same_feed(owner, own) ? own : owner;
    }
    adx_recent_set(&station->store.claims, id, &first, sizeof first,
                   batch->carrier == ADX_IN_FILE ? CLAIMS_MAX : 2 * (size_t)station->store.table.objects + 10000);
    if (!adx_same_feed(first, own))
        return source->feed_name ? source->feed_name : "main";
    return first == own ? NULL : report->scope;
}

typedef struct {
    int64_t time_ms;
    double x, y;
    uint64_t others;
} listed_object;

/* A snapshot has each object once, so an id that is at two places at one time is that of two. Returns which this is,
 * from 1. */
static uint64_t count_in_snapshot(adx_batch *batch, const adx_report *report, const char *id)
{
    listed_object first = {report->time_ms, report->x, report->y, 0};
    adx_recent_get(&batch->listed, id, &first, sizeof first);
    bool is_elsewhere = first.x < report->x || first.x > report->x || first.y < report->y || first.y > report->y;
    bool is_other = is_elsewhere && first.time_ms == report->time_ms;
    first.others += is_other;
    adx_recent_set(&batch->listed, id, &first, sizeof first, SIZE_MAX);
    if (is_elsewhere)
        adx_batch_notify(
            batch, (adx_notice){is_other ? ADX_NOTICE_TWO_IN_SNAPSHOT : ADX_NOTICE_MOVED_IN_SNAPSHOT, .text = id});
    return is_other ? first.others + 1 : 1;
}

adx_outcome adx_settle_id(adx_batch *batch, const adx_report *report, bool *is_row_number)
{
    adx_station *station = batch->station;
    adx_source *source = batch->source;
    char names[3][NAME_SIZE];
    const char *id = report->id;
    *is_row_number = report->id_is_row_number;
    if (!id || (batch->topic && source->id_level)) {
        make_id(batch, names[0]);
        id = names[0];
        *is_row_number = !batch->topic || batch->listing != ADX_LOOSE_REPORTS;
        batch->has_row_numbers = batch->has_row_numbers || *is_row_number;
        station->store.row_ids = station->store.row_ids || *is_row_number;
    }
    if (!*id || strnlen(id, ADX_ID_MAX + 1) > ADX_ID_MAX)
        return *id ? ADX_LONG_ID : ADX_MALFORMED;

    bool may_be_shared = station->has_named_feeds && source != &station->direct && !report->id_is_global;
    const char *prefix = report->scope || may_be_shared ? claim_id(batch, report, id) : NULL;
    if (prefix) {
        snprintf(names[1], NAME_SIZE, "%.100s:%.255s", prefix, id);
        adx_batch_notify(batch, (adx_notice){ADX_NOTICE_RENAMED_ID, .text = id, .other_text = names[1]});
        id = names[1];
    }
    bool is_listed = batch->listing == ADX_SNAPSHOT && !report->deleted && !report->lacks_position;
    uint64_t count = is_listed ? count_in_snapshot(batch, report, id) : 1;
    if (count > 1) {
        snprintf(names[2], NAME_SIZE, "%.400s#%llu", id, (unsigned long long)count);
        id = names[2];
        *is_row_number = true;
    }
    station->scratch.size = 0;
    adx_append_utf8(&station->scratch, id, strlen(id));
    adx_buffer_extend(&station->scratch, 1);
    return station->scratch.size > ADX_ID_MAX + 1 ? ADX_LONG_ID : ADX_APPLIED;
}

void adx_warn_of_merging(adx_batch *batch, const adx_report *report, const adx_row *row, const adx_update *update)
{
    if (!row || batch->source == &batch->station->direct || !adx_is_somewhere(row->at) || !adx_is_somewhere(update->at))
        return;
    adx_owner owner = adx_table_owner(&batch->station->store.table, row);
    bool has_moved = row->at.x != update->at.x || row->at.y != update->at.y;
    bool is_track = update->dated && update->time_ms != row->time_ms;
    if ((row->flags & update->flags & ADX_ROW_SEEN) && owner == update->owner && has_moved && !is_track)
        adx_batch_notify(batch, (adx_notice){ADX_NOTICE_TWO_AT_ONCE, .text = update->id});
    else if (report->id_is_global && owner != ADX_NO_OWNER && !adx_same_feed(owner, update->owner))
        adx_batch_notify(batch, (adx_notice){ADX_NOTICE_SHARED_ID, .text = update->id});
}
