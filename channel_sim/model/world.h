/* The stations of a simulation, and the truth about what they send.
 *
 * A world that stands sends the same editions for ever, so any slot can be had at once. One that changes has one
 * station, and is advanced a cycle at a time. */
#ifndef ADX_WORLD_H
#define ADX_WORLD_H

#include "channel_sim/model/options.h"
#include "channel_sim/model/oracle.h"

typedef struct {
    adx_oracle *oracle;
    uint32_t cycle; /* in which its edition began */
} adx_truth;

typedef struct {
    const adx_sim_options *options;
    adx_station source;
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
    airdex_box *areas; /* with --stations */
    adx_mover *movers;
    adx_random random;
} adx_sim_world;

/* Builds cycle 0. Whatever the result, the world must be freed. */
bool adx_world_open(adx_sim_world *world, const adx_sim_options *options, bool quiet, adx_fault *fault);
/* Moves on a cycle, and forgets the truth about cycles before `needed`. */
bool adx_world_advance(adx_sim_world *world, uint32_t needed, adx_fault *fault);
void adx_world_free(adx_sim_world *world);

/* One past the last slot that can be had now. */
uint64_t adx_world_horizon(const adx_sim_world *world);
/* The first station's cycle at a slot, and the slot at which the next begins. */
uint32_t adx_world_cycle_at(const adx_sim_world *world, uint64_t slot, uint64_t *end);
/* Returns the bucket's size. */
size_t adx_world_bucket(const adx_sim_world *world, uint32_t station, uint64_t slot, uint8_t *bucket);
const adx_oracle *adx_world_oracle(const adx_sim_world *world, uint32_t cycle);

/* stations.c: several stations made of the source's objects. */
bool adx_world_split(adx_sim_world *world, adx_fault *fault);

#endif
