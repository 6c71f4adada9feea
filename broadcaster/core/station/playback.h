/* A replay with its clock. */
#ifndef ADX_PLAYBACK_H
#define ADX_PLAYBACK_H

#include "broadcaster/core/objects/replay.h"

/* A zeroed one has nothing to play. */
typedef struct {
    adx_replay replay;
    int64_t begin_ms;   /* The time in the replay at which playing began. */
    double elapsed_ms;  /* How far the next cycle is past that. */
    int64_t played_ms;  /* The store has the replay's reports up to this time. */
    uint64_t feed_mark; /* The `file_mark` of the main feed. */
} adx_playback;

/* It is still true once all reports have been played. */
static inline bool adx_has_replay(const adx_playback *playback)
{
    return playback->replay.count > 0;
}

static inline bool adx_has_more_to_play(const adx_playback *playback)
{
    return playback->replay.played < playback->replay.count;
}

/* From where playing began to the last report. */
static inline double adx_playback_length_ms(const adx_playback *playback)
{
    return (double)ADX_MAX(playback->replay.last_ms - playback->begin_ms, 0);
}

#endif
