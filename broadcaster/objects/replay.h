/* A file's dated reports, played into the table by a clock. */
#ifndef ADX_REPLAY_H
#define ADX_REPLAY_H

#include "broadcaster/objects/table.h"

/* A zeroed one is empty. */
typedef struct {
    adx_buffer reports, texts;
    size_t count, played;
    int64_t first_ms, last_ms;
} adx_replay;

void adx_replay_add(adx_replay *replay, const adx_update *update);
/* Puts the reports in order of time, and equal times in order of arrival. */
void adx_replay_sort(adx_replay *replay);
/* The next update that is due by `time_ms`. Its texts last until the next call. */
bool adx_replay_next(adx_replay *replay, int64_t time_ms, adx_update *update);
void adx_replay_free(adx_replay *replay);

#endif
