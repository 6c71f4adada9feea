/* A station without its input and output: reports and a time go in, and cycles and notices come out.
 *
 * It has no clock, lock or log. Its owner sets the time, and lets one thread in at a time. intake.h has the calls that
 * take reports. */
#ifndef ADX_STATION_H
#define ADX_STATION_H

#include "broadcaster/core/cycles/cycle.h"
#include "broadcaster/core/objects/store.h"
#include "broadcaster/core/station/playback.h"
#include "broadcaster/core/station/source.h"

typedef struct adx_station adx_station;

/* The configuration is copied. Its space is not settled until adx_store_settle_space is called, or a report comes. */
adx_station *adx_station_new(const adx_station_config *config, int64_t now_ms);
void adx_station_free(adx_station *station);

/* ---- Time ---- */

/* The time is in milliseconds since 1970. */
void adx_station_set_time(adx_station *station, int64_t now_ms);
int64_t adx_station_now_ms(const adx_station *station);
/* The time that the objects have been brought up to: that of the replay, if there is one. */
int64_t adx_station_data_ms(const adx_station *station);

/* ---- What it knows ---- */

typedef struct {
    uint64_t outcomes[ADX_OUTCOMES];
    uint64_t expired; /* Objects that outlived their time to live. */
} adx_tally;

typedef struct {
    bool is_live;      /* Reports may come at any time. */
    bool is_blind;     /* A source was stale when the latest cycle was planned. */
    bool is_holding;   /* The next cycle will repeat the edition, whatever comes. */
    bool has_resumed;  /* It began from a state. */
    bool can_compress; /* The format has compressed an edition. */
    uint32_t later_runs;
} adx_station_status;

const adx_station_config *adx_station_config_of(const adx_station *station);
const adx_object_store *adx_station_store(const adx_station *station);
const adx_playback *adx_station_playback(const adx_station *station);
const adx_tally *adx_station_tally(const adx_station *station);
adx_station_status adx_station_status_of(const adx_station *station);

/* ---- Changing it ---- */

/* For the space and the coverage, and for saving and restoring. Reports go through the intake. */
adx_object_store *adx_station_edit_store(adx_station *station);
/* Counts a report that never reached the intake. */
void adx_station_count(adx_station *station, adx_outcome outcome);
/* From now on, reports may come at any time. With `has_whole_past`, it is given all reports from before, too. */
void adx_station_go_live(adx_station *station, bool has_whole_past);
/* Says that its objects come from a state, which had played the file with this mark up to this time. */
void adx_station_resume(adx_station *station, uint64_t feed_mark, int64_t played_ms);
void adx_station_set_ttl(adx_station *station, double ttl_s);
/* Takes a new name, and new options for reports without a feed. From then on, no cycle says that the data is final. */
void adx_station_reload(adx_station *station, const char *name, const adx_feed_options *feed);
/* The next edition is the first of a new run, in which clients forget what they knew. */
void adx_station_begin_run(adx_station *station);

/* Makes the replay begin at a later time, before its first cycle. */
void adx_station_begin_replay_at(adx_station *station, int64_t begin_ms);
/* Makes the next cycle show the replay so long after it began. */
void adx_station_seek(adx_station *station, double elapsed_ms);
/* Makes the next cycle show the replay's end, even if an edition is being held. */
void adx_station_skip_to_end(adx_station *station);

/* ---- Sources ---- */

/* The source of reports without a feed. It heads the list of sources. */
adx_source *adx_station_sources(const adx_station *station);
adx_source *adx_station_add_source(adx_station *station, const char *name, const char *feed_name,
                                   const adx_feed_options *options);
/* From now on the source is live, and may go stale. */
void adx_station_watch_source(adx_station *station, adx_source *source, adx_health_rules rules);
/* Frees it. Its objects stay. */
void adx_station_remove_source(adx_station *station, adx_source *source);
/* Removes the objects of named feeds that are no longer among the sources, and returns how many. */
uint32_t adx_station_remove_orphans(adx_station *station);
/* Notes the mark of a source's file, or with 0 that it has none. Returns whether the state had this very file. */
bool adx_station_mark_file(adx_station *station, adx_source *source, uint64_t mark);

/* ---- Cycles. Each takes these three calls, in this order and from one thread. ---- */

/* Plays the replay, expires objects, and decides whether they need a new edition. `on_air` is the cycle before, or a
 * zeroed one. False if there is no space that suits the station; the store's `flaw` then says why. */
bool adx_station_plan_cycle(adx_station *station, const adx_cycle *on_air, adx_next_cycle *next_cycle);
/* Builds that edition. Other threads may use the station meanwhile. Returns NULL, or why it cannot be built. */
const char *adx_station_build_cycle(adx_station *station, adx_next_cycle *next_cycle);
void adx_station_finish_cycle(adx_station *station, adx_next_cycle *next_cycle);

/* What the latest edition was built from, and for which time. They are for the thread that prepares cycles. */
const adx_world *adx_station_world(const adx_station *station);
int64_t adx_station_edition_ms(const adx_station *station);

#endif
