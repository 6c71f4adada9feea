#include "broadcaster/objects/replay.h"

#include <stdlib.h>

typedef struct {
    int64_t time_ms;
    size_t text; /* where its id starts; its fields follow */
    adx_point at;
    adx_reported reported;
    uint32_t fields_size;
    uint8_t id_size, flags;
} report;

void adx_replay_add(adx_replay *replay, const adx_update *update)
{
    report added = {
        update->time_ms,          replay->texts.size, update->at, update->reported, (uint32_t)update->fields_size,
        (uint8_t)update->id_size, update->flags};
    adx_buffer_append(&replay->reports, &added, sizeof added);
    adx_buffer_append(&replay->texts, update->id, update->id_size);
    adx_buffer_append(&replay->texts, update->fields, update->fields_size);
    replay->first_ms = replay->count ? ADX_MIN(replay->first_ms, update->time_ms) : update->time_ms;
    replay->last_ms = replay->count ? ADX_MAX(replay->last_ms, update->time_ms) : update->time_ms;
    replay->count++;
}

static int by_time(const void *a, const void *b)
{
    const report *first = a;
    const report *second = b;
    if (first->time_ms != second->time_ms)
        return first->time_ms < second->time_ms ? -1 : 1;
    return (first->text > second->text) - (first->text < second->text);
}

void adx_replay_sort(adx_replay *replay)
{
    if (replay->count > 0)
        qsort(replay->reports.bytes, replay->count, sizeof(report), by_time);
}

bool adx_replay_next(adx_replay *replay, int64_t time_ms, adx_update *update)
{
    if (replay->played == replay->count) {
        adx_replay_free(replay);
        return false;
    }
    const report *next = (const report *)(void *)replay->reports.bytes + replay->played;
    if (next->time_ms > time_ms)
        return false;
    replay->played++;
    const uint8_t *text = replay->texts.bytes + next->text;
    *update = (adx_update){(const char *)text,
                           text + next->id_size,
                           next->id_size,
                           next->fields_size,
                           next->at,
                           next->time_ms,
                           next->flags,
                           true,
                           false,
                           next->reported};
    return true;
}

void adx_replay_free(adx_replay *replay)
{
    adx_buffer_free(&replay->reports);
    adx_buffer_free(&replay->texts);
}
