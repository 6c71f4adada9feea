/* The stations of a simulation, and the truth about what they send.
 *
 * A world that stands sends the same editions for ever, so any slot can be had at once. One that changes has one
 * station, and is advanced a cycle at a time. */
#ifndef ADX_WORLD_H
#define ADX_WORLD_H

#include "channel_sim/model/world/reality.h"

typedef struct {
    adx_oracle *oracle;
    uint32_t cycle; /* in which its edition began */
} adx_truth;

/* A moment at which what clients show is compared with the truth. */
typedef struct {
    double slot, time_s;
    uint32_t cycle;
    const adx_scene *scene;
} adx_look;

enum { ADX_LOOK_EVERY_S = 10, ADX_LOOKS_MAX = 4 };

typedef struct {
    const adx_sim_options *options;
    adx_host source;
    adx_reality reality;
    adx_cycle cycles[AIRDEX_STATIONS_MAX];
    uint32_t stations;
    uint64_t start; /* the slot at which a changing world's cycle began */
    bool unchanging, globe;
    bool is_final; /* The latest cycle's data will never change. */

    adx_truth *truths; /* oldest first */
    size_t truth_count, truth_capacity;
    const adx_oracle *joined[AIRDEX_JOIN_MAX];

    adx_spot *spots; /* where the objects were at first */
    uint32_t spot_count, record_max;
    airdex_box extent;
    airdex_box *areas;    /* with --stations */
    adx_spot *busy_spots; /* With --places movers. */
    uint32_t busy_spot_count;

    /* The looks of the cycle at hand. A world in which nothing moves has one scene for ever. */
    adx_scene scenes[ADX_LOOKS_MAX];
    adx_look looks[ADX_LOOKS_MAX];
    uint64_t first_look;
    uint32_t look_count;

    adx_buffer air_times;              /* Each cycle's seconds so far, as doubles. */
    double total_objects, total_slots; /* Over those cycles. */
} adx_sim_world;

/* What the source's latest edition was built from. */
static inline const adx_world *adx_world_aired(const adx_sim_world *world)
{
    return adx_station_world(world->source.station);
}

static inline bool adx_world_is_trace(const adx_sim_world *world)
{
    return world->reality.kind == ADX_TRACE;
}

/* Builds cycle 0. Whatever the result, the world must be freed. */
bool adx_world_open(adx_sim_world *world, const adx_sim_options *options, bool quiet, adx_fault *fault);
/* Moves on a cycle, and forgets the truth about cycles before `needed`. */
bool adx_world_advance(adx_sim_world *world, uint32_t needed, adx_fault *fault);
/* In a trace, makes the next cycle begin no earlier than this time, unless an edition is being held. */
void adx_world_skip_to(adx_sim_world *world, double time_s);
void adx_world_free(adx_sim_world *world);

/* One past the last slot that can be had now. */
uint64_t adx_world_horizon(const adx_sim_world *world);
/* The first station's cycle at a slot, and the slot at which the next begins. */
uint32_t adx_world_cycle_at(const adx_sim_world *world, uint64_t slot, uint64_t *end);
/* Returns the bucket's size. */
size_t adx_world_bucket(const adx_sim_world *world, uint32_t station, uint64_t slot, uint8_t *bucket);
const adx_oracle *adx_world_oracle(const adx_sim_world *world, uint32_t cycle);

/* For how long clients move in a cycle that has begun. */
double adx_world_client_step_s(const adx_sim_world *world, uint32_t cycle);
/* The world's time at which a trace ends. */
double adx_world_end_s(const adx_sim_world *world);

/* looks.c */

/* Spreads looks over the cycle at hand. */
void adx_world_plan_looks(adx_sim_world *world);
/* Looks are numbered from 0. False if this one is in a later cycle. It must not be in an earlier. */
bool adx_world_look(const adx_sim_world *world, uint64_t number, adx_look *look);
/* Of the cycle at hand, the look nearest to a slot. */
adx_look adx_world_look_near(const adx_sim_world *world, double slot);

/* stations.c: several stations made of the source's objects. */
bool adx_world_split(adx_sim_world *world, adx_fault *fault);

#endif
