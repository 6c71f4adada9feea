/* The insides of a station. Only this folder and the intake include this. */
#ifndef ADX_STATION_INTERNAL_H
#define ADX_STATION_INTERNAL_H

#include "broadcaster/core/cycles/scheduler.h"
#include "broadcaster/core/station/station.h"

struct adx_station {
    adx_station_config config;
    int64_t now_ms;
    adx_object_store store;
    adx_playback playback;
    adx_scheduler scheduler;
    adx_source direct; /* It heads the list of sources. */
    adx_tally tally;
    adx_buffer scratch; /* The intake's: the id and the fields of the report at hand. */
    bool has_named_feeds;
    bool is_live, has_whole_past, has_resumed, was_reloaded;
};

/* Below 0, the source's objects never expire. */
static inline double adx_station_ttl_s(const adx_station *station, const adx_source *source)
{
    return source->ttl_s >= 0 ? source->ttl_s : station->config.ttl_s;
}

/* Gives a notice about a source, unless one with its code has been given before. */
void adx_station_notify_once(const adx_station *station, adx_source *source, adx_notice notice);

#endif
