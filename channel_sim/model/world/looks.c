/* When what clients show is compared with the truth. */
#include "channel_sim/model/world/world.h"
#include "index_formats/air/numbers/invariant.h"

#include <math.h>

enum { LOOKS_BETWEEN_ANSWERS = 4 };

/* Steps of the golden ratio fall evenly over a cycle, so that looks favour no part of it. */
static double phase_of(uint64_t number)
{
    return fmod(0.5 + 0.6180339887498949 * (double)number, 1);
}

void adx_world_plan_looks(adx_sim_world *world)
{
    adx_reality *reality = &world->reality;
    const adx_cycle *cycle = &world->cycles[0];
    double step_s = reality->until_s - reality->from_s;
    bool is_still = reality->kind == ADX_STILL || world->unchanging;
    world->first_look += world->look_count;
    world->look_count = is_still ? 1 : (uint32_t)fmin(fmax(ceil(step_s / ADX_LOOK_EVERY_S), 1), ADX_LOOKS_MAX);
    for (uint32_t i = 0; i < world->look_count; i++) {
        double share = (i + phase_of(cycle->stamp.cycle)) / world->look_count;
        world->looks[i] =
            (adx_look){(double)world->start + share * adx_cycle_header(cycle)->layout.slots,
                       reality->from_s + (is_still ? 0 : share * step_s), cycle->stamp.cycle, &world->scenes[i]};
        if (is_still && world->scenes[i].oracle)
            continue;
        adx_scene_free(&world->scenes[i]);
        world->scenes[i] = adx_reality_scene(reality, world->looks[i].time_s);
    }
}

bool adx_world_look(const adx_sim_world *world, uint64_t number, adx_look *look)
{
    if (!world->unchanging) {
        ADX_ASSERT(number >= world->first_look);
        if (number - world->first_look < world->look_count)
            *look = world->looks[number - world->first_look];
        return number - world->first_look < world->look_count;
    }
    const adx_header *header = adx_cycle_header(&world->cycles[0]);
    double cycle_s = (double)header->slot_ns * header->layout.slots / 1e9;
    double stride = fmax(floor(world->options->query_spec.every_s / LOOKS_BETWEEN_ANSWERS / cycle_s), 1);
    double cycles = ((double)number + phase_of(number)) * stride;
    *look = (adx_look){cycles * header->layout.slots, world->looks[0].time_s, (uint32_t)cycles, &world->scenes[0]};
    return true;
}

adx_look adx_world_look_near(const adx_sim_world *world, double slot)
{
    const adx_look *nearest = world->looks;
    for (const adx_look *look = world->looks; look < world->looks + world->look_count; look++)
        if (fabs(look->slot - slot) < fabs(nearest->slot - slot))
            nearest = look;
    return *nearest;
}
