/* Bits follow accuracy: a moving object that is unsure anyway goes on air more coarsely. */
#include "broadcaster/core/cycles/scheduler.h"

/* Rounding may move an object by so much, at the cycle's time and at the later one. */
#define SHARE_OF_UNCERTAINTY 0.25
#define MOST_M 15.0

enum { STRIDE_MS = 100000 }; /* A velocity is measured by where it leads in so long. */

static int32_t round_coordinate(int32_t coordinate)
{
    const uint32_t step = 1U << ADX_COARSE_SHIFT;
    int32_t beyond = coordinate + (int32_t)step / 2;
    return beyond - (int32_t)((uint32_t)beyond % step);
}

static uint32_t round_axis(uint32_t axis)
{
    const uint32_t step = 1U << ADX_COARSE_AXIS_SHIFT;
    const uint32_t sign = 1U << ADX_MAGNITUDE_BITS;
    uint32_t magnitude = ADX_MIN((axis % sign + step / 2) / step * step, sign - step);
    return magnitude > 0 ? (axis & sign) | magnitude : 0;
}

static adx_velocity round_velocity(adx_velocity velocity)
{
    uint32_t axes = round_axis(velocity >> ADX_AXIS_BITS) << ADX_AXIS_BITS | round_axis(velocity);
    return adx_velocity_exponent(velocity) << 2 * ADX_AXIS_BITS | axes;
}

void adx_coarsen_movers(const adx_world *world, double later_s)
{
    const adx_space *space = &world->space;
    const adx_lasting *lasting = world->moving.lasting;
    adx_box all = adx_space_all(space);
    uint32_t later_ms = (uint32_t)fmin(1e3 * later_s, ADX_AHEAD_MS_MAX);
    for (uint32_t i = 0; i < world->count; i++) {
        adx_movement *movement = &lasting->movements[i];
        if (!adx_velocity_moves(movement->velocity))
            continue;
        adx_point at = lasting->objects[i].at;
        adx_point rounded = {round_coordinate(at.x), round_coordinate(at.y)};
        adx_velocity velocity = round_velocity(movement->velocity);
        adx_box spot = adx_box_at(rounded);
        if (!adx_box_holds(&all, &spot) || !adx_velocity_moves(velocity))
            continue;
        double speed_m_s =
            adx_vector_length(adx_way_between(space, at, adx_move(space, at, velocity, STRIDE_MS))) * 1000 / STRIDE_MS;
        adx_mover_traits traits = {ADX_MOVING, (uint32_t)fmin(1e3 * speed_m_s, INT32_MAX), 0, ADX_WHOLE_COSINE};
        double uncertainty_m =
            adx_uncertainty_m(&world->moving.trust, &traits, adx_age_seconds(movement->age) + later_ms / 1e3);
        adx_point later = adx_move(space, at, movement->velocity, later_ms);
        double off_m =
            fmax(adx_vector_length(adx_way_between(space, at, rounded)),
                 adx_vector_length(adx_way_between(space, later, adx_move(space, rounded, velocity, later_ms))));
        if (off_m <= fmin(SHARE_OF_UNCERTAINTY * uncertainty_m, MOST_M)) {
            lasting->objects[i].at = rounded;
            movement->velocity = velocity & 0xFFFFFF;
        }
    }
}
