/* Files' dated reports, played into the table by a clock. */
#ifndef ADX_REPLAY_H
#define ADX_REPLAY_H

#include "broadcaster/core/objects/table.h"

typedef struct {
    int64_t time_ms;
    size_t text; /* Where its id starts. A NUL and its fields follow. */
    adx_point at;
    adx_reported reported;
    uint32_t feed; /* The high half of its owner. */
    uint32_t lifetime_s;
    uint16_t fields_size;
    uint8_t id_size, flags;
    bool removes;
} adx_replayed;

/* A zeroed one is empty. */
typedef struct {
    adx_buffer reports, texts;
    size_t count, played;
    int64_t first_ms, last_ms;
} adx_replay;

static inline adx_replayed *adx_replay_reports(const adx_replay *replay)
{
    return (adx_replayed *)(void *)replay->reports.bytes;
}

void adx_replay_add(adx_replay *replay, const adx_update *update);
/* Puts the reports in order of time, and equal times in order of arrival. It also sets the first and the last time. */
void adx_replay_sort(adx_replay *replay);
/* Replaces the owner's reports that are yet to be played with those of `newer`, which is sorted, and is freed. */
void adx_replay_replace(adx_replay *replay, adx_owner owner, adx_replay *newer);
/* The next update that is due by `time_ms`. Its texts last until the next call. */
bool adx_replay_next(adx_replay *replay, int64_t time_ms, adx_update *update);
void adx_replay_free(adx_replay *replay);

#endif
