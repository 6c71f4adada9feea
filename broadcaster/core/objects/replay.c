#include "broadcaster/core/objects/replay.h"

#include <stdlib.h>

void adx_replay_add(adx_replay *replay, const adx_update *update)
{
    ADX_ASSERT(update->fields_size <= UINT16_MAX && (uint32_t)update->owner == 0);
    adx_replayed added = {.time_ms = update->time_ms,
                          .text = replay->texts.size,
                          .at = update->at,
                          .reported = update->reported,
                          .feed = (uint32_t)(update->owner >> 32),
                          .lifetime_s = update->lifetime_s,
                          .fields_size = (uint16_t)update->fields_size,
                          .id_size = (uint8_t)update->id_size,
                          .flags = update->flags & ADX_ROW_HIDDEN,
                          .removes = update->removes};
    adx_buffer_append(&replay->reports, &added, sizeof added);
    adx_buffer_append(&replay->texts, update->id, update->id_size);
    adx_buffer_extend(&replay->texts, 1);
    adx_buffer_append(&replay->texts, update->fields, update->fields_size);
    replay->count++;
}

static int by_time(const void *a, const void *b)
{
    const adx_replayed *first = a;
    const adx_replayed *second = b;
    if (first->time_ms != second->time_ms)
        return first->time_ms < second->time_ms ? -1 : 1;
    return (first->text > second->text) - (first->text < second->text);
}

void adx_replay_sort(adx_replay *replay)
{
    adx_replayed *reports = adx_replay_reports(replay);
    ADX_ASSERT(replay->played == 0);
    if (replay->count == 0)
        return;
    qsort(reports, replay->count, sizeof *reports, by_time);
    replay->first_ms = reports[0].time_ms;
    replay->last_ms = reports[replay->count - 1].time_ms;
}

void adx_replay_replace(adx_replay *replay, adx_owner owner, adx_replay *newer)
{
    adx_replay before = *replay;
    size_t own_count = newer->count;
    for (adx_update update; adx_replay_next(&before, INT64_MAX, &update);)
        if (update.owner != owner)
            adx_replay_add(newer, &update);
    if (newer->count > own_count)
        adx_replay_sort(newer);
    *replay = *newer;
    *newer = (adx_replay){0};
}

bool adx_replay_next(adx_replay *replay, int64_t time_ms, adx_update *update)
{
    if (replay->played == replay->count) {
        adx_replay_free(replay);
        return false;
    }
    const adx_replayed *next = adx_replay_reports(replay) + replay->played;
    if (next->time_ms > time_ms)
        return false;
    replay->played++;
    const uint8_t *text = replay->texts.bytes + next->text;
    *update = (adx_update){.id = (const char *)text,
                           .fields = text + next->id_size + 1,
                           .lifetime_s = next->lifetime_s,
                           .id_size = next->id_size,
                           .fields_size = next->fields_size,
                           .at = next->at,
                           .time_ms = next->time_ms,
                           .owner = (adx_owner)next->feed << 32,
                           .flags = next->flags,
                           .dated = true,
                           .removes = next->removes,
                           .reported = next->reported};
    return true;
}

void adx_replay_free(adx_replay *replay)
{
    adx_buffer_free(&replay->reports);
    adx_buffer_free(&replay->texts);
}
