/* The scheduler decides what each cycle sends, and builds its edition. Only one thread uses it.
 *
 * A cycle takes three calls: plan, build and finish. Building is the slow one, and does not touch the store. */
#ifndef ADX_SCHEDULER_H
#define ADX_SCHEDULER_H

#include "broadcaster/core/cycles/cycle.h"
#include "broadcaster/core/objects/store.h"

/* What the station knows of a cycle before it is planned. */
typedef struct {
    int64_t time_ms;
    uint32_t edition_cycles; /* How many the edition on air has had. */
    bool is_final;           /* No report can come any more. */
    bool is_replaying;
    bool is_blind;     /* A source is stale. */
    bool was_reloaded; /* A promise that the data is final may no longer hold. */
    bool lacks_past;   /* The station was not watching until now. */
    bool has_one_ttl;  /* The station's own applies to every object. */
} adx_outlook;

typedef struct {
    const adx_station_config *config;
    adx_outlook outlook; /* Of the cycle at hand. */
    bool needs_edition;  /* Likewise. */

    /* The latest edition. The world refers to the buffers. */
    adx_world world;
    adx_buffer names, boxes, confidences;
    adx_header header;
    int64_t edition_ms;
    bool has_edition;
    bool is_comparable; /* The next edition may say how it differs from the latest. */
    bool has_movers;
    bool rotates;      /* The next edition must differ, for the sake of details or trails. */
    bool can_compress; /* The format has compressed an edition. */

    int64_t true_ms;      /* The time of the latest cycle. */
    uint32_t held_cycles; /* The edition is to stand for so many more. */
    bool has_promised;    /* The latest cycle said that its edition would stand. */
    bool needs_new_run;
    uint32_t later_runs; /* Runs that have begun since the first. */

    /* These are for a moving format. */
    adx_lasting lasting;
    adx_names fast_names;
    uint32_t next_details_row;
    uint32_t oversized;        /* How many objects of the latest edition went without their records. */
    uint32_t cycles_to_trails; /* The next edition after so many more cycles has them. */
    int64_t watching_since_ms; /* Trails may lack what happened before this. */
    double fastest_m_s[2];     /* On air, in this hour and in the one before. */
    int64_t fastest_hour;
    uint8_t id_epoch;
    bool has_warned_of_confidence;
} adx_scheduler;

void adx_scheduler_init(adx_scheduler *scheduler, const adx_station_config *config);
void adx_scheduler_free(adx_scheduler *scheduler);

void adx_scheduler_plan(adx_scheduler *scheduler, adx_object_store *store, const adx_outlook *outlook,
                        adx_next_cycle *next_cycle);
/* Returns NULL, or why the edition cannot be built. The edition before then stands, if there is one. */
const char *adx_scheduler_build(adx_scheduler *scheduler, adx_next_cycle *next_cycle);
void adx_scheduler_finish(adx_scheduler *scheduler, adx_next_cycle *next_cycle);
/* How much of a replay one cycle plays. */
double adx_scheduler_step_ms(const adx_scheduler *scheduler);

/* moving.c: the part that is for a moving format. */

/* Call it for every cycle, once the outlook is set. */
void adx_scheduler_advance_trails(adx_scheduler *scheduler, adx_object_store *store);
void adx_scheduler_take_moving_world(adx_scheduler *scheduler, adx_object_store *store);
void adx_scheduler_note_moving_edition(adx_scheduler *scheduler, const adx_edition *edition);

/* coarse.c: rounds the positions and velocities of the lent objects whose uncertainty so much later allows it. */
void adx_coarsen_movers(const adx_world *world, double later_s);

#endif
