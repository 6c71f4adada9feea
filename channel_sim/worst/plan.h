/* A route as evolution sees it: a start, and a goal for each equal part of the time. A client goes straight towards the
 * goal at its speed limit, and waits if it arrives, so that no plan can break the limit. */
#ifndef ADX_PLAN_H
#define ADX_PLAN_H

#include "channel_sim/model/clients/client.h"

enum { ADX_PLAN_LEGS = 16 };

typedef struct {
    adx_spot spots[ADX_PLAN_LEGS + 1];
} adx_plan;

/* Where routes may go, and how fast. */
typedef struct {
    const adx_sim_world *world;
    const double *steps_m; /* How far a client can go in each cycle. */
    uint32_t cycles;
} adx_terrain;

/* Gives a spot for each cycle. */
void adx_plan_follow(const adx_terrain *terrain, const adx_plan *plan, adx_spot *route);
adx_plan adx_plan_draw(const adx_terrain *terrain, adx_random *random);
/* A child has the first legs of one parent and the rest of the other, and one mutation. */
adx_plan adx_plan_breed(const adx_terrain *terrain, const adx_plan *first, const adx_plan *second, adx_random *random);

#endif
