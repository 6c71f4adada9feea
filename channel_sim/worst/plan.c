#include "channel_sim/worst/plan.h"

#include <math.h>

enum { SCALES = 8 }; /* A mutation's length is its greatest, halved up to so many times. */

void adx_plan_follow(const adx_terrain *terrain, const adx_plan *plan, adx_spot *route)
{
    adx_spot at = plan->spots[0];
    for (uint32_t cycle = 0; cycle < terrain->cycles; cycle++) {
        uint64_t leg = (uint64_t)cycle * ADX_PLAN_LEGS / terrain->cycles;
        route[cycle] = at;
        adx_spot_approach(&at, plan->spots[1 + leg], terrain->steps_m[cycle], terrain->world->globe);
    }
}

/* It keeps a goal for one leg or for several, so that some routes go far and others wander. */
adx_plan adx_plan_draw(const adx_terrain *terrain, adx_random *random)
{
    adx_plan plan;
    double turning = adx_random_share(random);
    for (unsigned i = 0; i <= ADX_PLAN_LEGS; i++) {
        bool turns = i < 2 || adx_random_share(random) < turning;
        plan.spots[i] = turns ? adx_sim_draw_place(terrain->world, random) : plan.spots[i - 1];
    }
    return plan;
}

static double reach_of(const adx_terrain *terrain)
{
    double metres = 0;
    for (uint32_t cycle = 0; cycle < terrain->cycles; cycle++)
        metres += terrain->steps_m[cycle];
    return metres;
}

/* Moves some spots together, in any direction, by up to so many metres. They stay in the data's extent. */
static void shift(const adx_terrain *terrain, adx_spot *spots, unsigned count, double most_m, adx_random *random)
{
    const airdex_box *extent = &terrain->world->extent;
    double metres = most_m * exp2(-SCALES * adx_random_share(random));
    double angle = 2 * ADX_PI * adx_random_share(random);
    for (adx_spot *spot = spots; spot < spots + count; spot++) {
        *spot = adx_spot_shifted(*spot, metres * sin(angle), metres * cos(angle), terrain->world->globe);
        spot->x = fmin(fmax(spot->x, extent->x0), extent->x1);
        spot->y = fmin(fmax(spot->y, extent->y0), extent->y1);
    }
}

typedef enum { SHIFT_ALL, SHIFT_SOME, LINGER, REDRAW, MUTATIONS } mutation;

static void mutate(const adx_terrain *terrain, adx_plan *plan, adx_random *random)
{
    const airdex_box *extent = &terrain->world->extent;
    double across_m = adx_spot_distance((adx_spot){extent->x0, extent->y0}, (adx_spot){extent->x1, extent->y1},
                                        terrain->world->globe);
    unsigned first = adx_random_below(random, ADX_PLAN_LEGS + 1);
    unsigned count = 1 + adx_random_below(random, ADX_PLAN_LEGS + 1 - first);
    switch (adx_random_below(random, MUTATIONS)) {
    case SHIFT_ALL:
        shift(terrain, plan->spots, ADX_PLAN_LEGS + 1, across_m / 8, random);
        break;
    case SHIFT_SOME:
        shift(terrain, plan->spots + first, count, reach_of(terrain), random);
        break;
    case LINGER:
        for (unsigned i = first + 1; i < first + count; i++) {
            plan->spots[i] = plan->spots[first];
            shift(terrain, plan->spots + i, 1, reach_of(terrain) / 4, random);
        }
        break;
    default:
        plan->spots[first] = adx_sim_draw_place(terrain->world, random);
    }
}

adx_plan adx_plan_breed(const adx_terrain *terrain, const adx_plan *first, const adx_plan *second, adx_random *random)
{
    adx_plan child = *first;
    bool crosses = adx_random_below(random, 2);
    for (unsigned i = 1 + adx_random_below(random, ADX_PLAN_LEGS); crosses && i <= ADX_PLAN_LEGS; i++)
        child.spots[i] = second->spots[i];
    mutate(terrain, &child, random);
    return child;
}
