/* A station without its input and output: reports go in, and cycles come out. */
#ifndef ADX_STATION_H
#define ADX_STATION_H

#include "airdex.h"
#include "broadcaster/config/options.h"
#include "broadcaster/cycles/source.h"
#include "broadcaster/objects/deletes.h"
#include "broadcaster/objects/replay.h"
#include "index_formats/memory/names.h"
#include "platform/text/values.h"

#include <pthread.h>
#include <stdatomic.h>

typedef struct {
    adx_station_options options;
    pthread_mutex_t lock; /* guards all down to the builder's part */
    adx_table table;
    adx_space space;
    adx_fault space_fault; /* Why the first report could not settle the space. */
    adx_box area;
    adx_names attributes, categories;
    uint32_t attributes_epoch; /* It changes when attributes are taken back. */
    adx_buffer scratch;
    adx_deletes deletes;
    adx_recent claims;  /* For each id that might be shared, who had it first. */
    adx_buffer unknown; /* boxes, each as four doubles */
    int64_t categories_counted_ms;
    _Atomic uint64_t outcomes[ADX_OUTCOMES], expired;
    adx_source direct; /* OSC, or the simulator. It heads the list of sources. */
    bool has_named_feeds;
    bool is_blind; /* A source is stale. */
    bool space_settled, row_ids;
    atomic_bool live;     /* reports may come at any time */
    bool coverage_edited; /* over OSC */
    bool unsaved;         /* something besides the rows is */
    bool is_simulated;    /* Its clock is the time that its cycles have taken, and not the wall's. */
    bool chooses_begin;   /* Its owner will choose where a replay begins, and say so. */
    bool has_resumed;     /* It began from a state. */
    bool was_reloaded;    /* From then on, no cycle promises that the data is final. */
    bool needs_new_run;   /* Its name has changed, which a client notices only in a new run. */
    atomic_bool is_replaying;
    uint32_t later_runs; /* Runs that reloads have begun. */
    uint64_t feed_mark;  /* The main feed's `file_mark`. The table has that file's reports up to `played_ms`. */
    int64_t played_ms;
    adx_replay replay;
    int64_t begin_ms;
    double elapsed_ms;

    /* The builder's. */
    adx_settings settings;
    adx_world world; /* of the latest edition */
    adx_buffer names, boxes, confidences;
    adx_header before;
    adx_names fast_names;
    int64_t edition_ms;      /* The time of the latest edition. */
    int64_t true_ms;         /* The time of the latest cycle. */
    uint32_t edition_cycles; /* How many it has had. */
    uint32_t held_cycles;    /* For so many more, it has been promised to stand. */
    uint32_t next_details_row, oversized;
    uint32_t cycles_to_trails; /* The next edition after so many more cycles has them. */
    int64_t watching_since_ms; /* Trails may lack what happened before this. */
    bool has_warned_of_confidence;
    bool rotates;      /* The next edition must differ from the latest, for the sake of details or trails. */
    bool has_promised; /* The latest cycle said that its edition would stand. */
    bool built, comparable, can_compress;
} adx_station;

/* An edition that several threads may be reading. */
typedef struct {
    adx_edition edition;
    atomic_uint users;
} adx_shared_edition;

/* What the next cycle sends. */
typedef struct {
    adx_shared_edition *fresh; /* NULL if the edition stands */
    int64_t time_ms;
    bool unchanged_next_cycle;
    bool begins_run;
    bool is_final; /* No later cycle will have other data. */
} adx_next_cycle;

typedef struct {
    adx_shared_edition *shared;
    adx_stamp stamp;
} adx_cycle;

/* The options must have been checked. Whatever the result, the station must be freed. */
bool adx_station_init(adx_station *station, const adx_station_options *options, adx_fault *fault);
void adx_station_free(adx_station *station);

/* Hold the lock for these. */
adx_source *adx_station_add_source(adx_station *station, const char *name, const char *feed_name,
                                   const adx_feed_options *options);
/* Frees it. Its objects stay. */
void adx_station_remove_source(adx_station *station, adx_source *source);
/* Removes the objects of named feeds that are no longer among the sources, and returns how many. */
uint32_t adx_station_remove_orphans(adx_station *station);
/* Says of the first few live reports of each kind, and then ever more rarely, that they were dropped. */
void adx_station_complain(const adx_station *station, const char *source, adx_outcome outcome);
bool adx_station_settle_space(adx_station *station, airdex_space space, adx_fault *fault);
adx_outcome adx_station_add_unknown(adx_station *station, const double edges[4]);
/* With NULL, removes all. */
void adx_station_remove_unknown(adx_station *station, const double edges[4]);
bool adx_station_covers(const adx_station *station, adx_point at);
/* Hides and shows objects after --area has changed. */
bool adx_station_apply_area(adx_station *station, adx_fault *fault);
/* Puts other boxes in place of those that the options gave. Each buffer is like the station's `unknown`. */
void adx_station_replace_unknown(adx_station *station, const adx_buffer *before, const adx_buffer *now);
bool adx_station_load_coverage(adx_station *station, adx_fault *fault);
void adx_station_take_coverage(adx_station *station);

/* moving.c: the builder's part of a format that moves. */
void adx_station_take_moving_world(adx_station *station);
/* Call it for every cycle, once the station knows the time and whether it is blind. */
void adx_station_advance_trails(adx_station *station, int64_t time_ms);
void adx_station_note_moving_build(adx_station *station, const adx_edition *edition);

static inline bool adx_station_moves(const adx_station *station)
{
    return station->settings.format->reader->moving;
}

/* Below 0, its objects never expire. */
static inline double adx_station_ttl_s(const adx_station *station, const adx_source *source)
{
    return source->ttl_s >= 0 ? source->ttl_s : station->options.ttl_s;
}

/* Whether what goes on air depends on the tracks. */
static inline bool adx_station_estimates(const adx_station *station)
{
    return adx_station_moves(station) || station->options.motion.predict;
}

/* Frees tracks that were kept only for the advice at the start. */
void adx_station_drop_spare_tracks(adx_station *station);
int64_t adx_station_now_ms(const adx_station *station);
/* In whole milliseconds, as a client counts it. */
int64_t adx_cycle_ms(const adx_header *header);

/* Moves the replay's clock on by a cycle, and builds an edition if anything has changed. One thread at a time. */
bool adx_station_prepare_cycle(adx_station *station, adx_next_cycle *next_cycle, adx_fault *fault);

/* Makes `cycle` the one after. A zeroed cycle with a run number becomes cycle 0. */
void adx_cycle_advance(adx_cycle *cycle, const adx_next_cycle *next_cycle);
adx_cycle adx_cycle_share(const adx_cycle *cycle);
void adx_edition_release(adx_shared_edition *shared);

static inline const adx_header *adx_cycle_header(const adx_cycle *cycle)
{
    return &cycle->shared->edition.header;
}

#endif
