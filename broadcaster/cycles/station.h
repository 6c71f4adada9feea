/* A station without its input and output: reports go in, and cycles come out. */
#ifndef ADX_STATION_H
#define ADX_STATION_H

#include "airdex.h"
#include "broadcaster/config/options.h"
#include "broadcaster/cycles/sources.h"
#include "broadcaster/objects/replay.h"
#include "index_formats/memory/names.h"
#include "platform/text/values.h"

#include <pthread.h>
#include <stdatomic.h>

typedef struct {
    const char *name, *value;
} adx_pair;

typedef struct {
    const char *id;
    const char *categories; /* NULL leaves them be, as it does the attributes not named */
    const adx_pair *pairs;
    size_t pair_count;
    double x, y;
    int64_t time_ms;    /* or ADX_NO_TIME */
    airdex_space space; /* AIRDEX_ANY_SPACE: the station's */
    bool deleted;
    bool polled; /* it is from the feed: a URL or a file */
} adx_report;

typedef struct {
    adx_station_options options;
    pthread_mutex_t lock; /* guards all down to the builder's part */
    adx_table table;
    adx_space space;
    adx_box area;
    adx_names attributes, categories;
    adx_names known_names; /* and for each, in `numbers`, its attribute's number from 1, or 0 if it is not kept */
    adx_buffer numbers, scratch;
    adx_names ranked_names; /* And for each, in `name_ranks`, how likely it is to be the speed or the course. */
    adx_buffer name_ranks;
    adx_buffer unknown; /* boxes, each as four doubles */
    int64_t categories_counted_ms;
    _Atomic uint64_t outcomes[ADX_OUTCOMES], expired;
    adx_sources sources;
    bool is_blind; /* A source is stale. */
    bool space_settled, row_ids;
    bool loading;         /* dated reports go to the replay */
    bool live;            /* reports may come at any time */
    bool coverage_edited; /* over OSC */
    bool unsaved;         /* something besides the rows is */
    bool is_simulated;    /* Its clock is the time that its cycles have taken, and not the wall's. */
    bool resuming;        /* the table came from a state that has this file's reports, up to `played_ms` */
    uint64_t feed_mark;   /* a hash of the file and of how it is read */
    int64_t played_ms;

    /* The builder's. */
    adx_replay replay;
    int64_t begin_ms;
    double elapsed_ms;
    adx_settings settings;
    adx_world world; /* of the latest edition */
    adx_buffer names, boxes;
    adx_header before;
    adx_names fast_names;
    int64_t edition_ms;      /* The time of the latest edition. */
    int64_t true_ms;         /* The time of the latest cycle. */
    uint32_t edition_cycles; /* How many it has had. */
    uint32_t held_cycles;    /* For so many more, it has been promised to stand. */
    uint32_t next_details_row, oversized;
    bool rotates; /* The latest edition does not have all details. */
    bool built, comparable;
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
    bool is_final; /* No later cycle will have other data. */
} adx_next_cycle;

typedef struct {
    adx_shared_edition *shared;
    adx_stamp stamp;
} adx_cycle;

/* The options must have been checked. Whatever the result, the station must be freed. */
bool adx_station_init(adx_station *station, const adx_station_options *options, adx_fault *fault);
void adx_station_free(adx_station *station);

/* intake.c and coverage.c. Hold the lock for these. */
adx_outcome adx_station_take(adx_station *station, const adx_report *report);
/* Says of the first few live reports of each kind, and then ever more rarely, that they were dropped. */
void adx_station_complain(const adx_station *station, const char *source, adx_outcome outcome);
bool adx_station_settle_space(adx_station *station, airdex_space space, adx_fault *fault);
adx_outcome adx_station_add_unknown(adx_station *station, const double edges[4]);
/* With NULL, removes all. */
void adx_station_remove_unknown(adx_station *station, const double edges[4]);
bool adx_station_covers(const adx_station *station, adx_point at);
bool adx_station_load_coverage(adx_station *station, adx_fault *fault);
void adx_station_take_coverage(adx_station *station);

adx_reported adx_station_reported(adx_station *station, const adx_report *report);

/* moving.c: the builder's part of a format that moves. */
void adx_station_take_moving_world(adx_station *station);
void adx_station_note_moving_build(adx_station *station, const adx_edition *edition);

static inline bool adx_station_moves(const adx_station *station)
{
    return station->settings.format->reader->moves;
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

/* Ends the loading of a file. One that is a snapshot is shown whole, unless --begin says otherwise. */
void adx_station_begin_replay(adx_station *station, bool snapshot);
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
