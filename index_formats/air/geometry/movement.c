#include "index_formats/air/geometry/movement.h"

enum { STEP_MAX = 1 << 30, AGE_CODE_MAX = 57 };

int32_t adx_velocity_axis(adx_velocity velocity, bool along_x)
{
    uint32_t axis = along_x ? velocity >> ADX_AXIS_BITS : velocity;
    int32_t magnitude = (int32_t)(axis % (1U << ADX_MAGNITUDE_BITS));
    return axis >> ADX_MAGNITUDE_BITS & 1 ? -magnitude : magnitude;
}

/* The units that one axis gains, to the nearest. Halves are rounded away from zero. */
static int32_t step_of(int32_t axis, unsigned exponent, uint32_t ms, int32_t most)
{
    uint64_t halves = 2 * (uint64_t)(uint32_t)(axis < 0 ? -axis : axis) * ms >> (ADX_EXPONENT_MAX - exponent);
    int32_t step = (int32_t)ADX_MIN((halves + 1) / 2, (uint32_t)most);
    return axis < 0 ? -step : step;
}

/* On the globe, a step goes at most half way round. */
static int32_t longest_step(const adx_space *space)
{
    return adx_is_globe(space) ? space->half : STEP_MAX;
}

static int32_t within(int32_t value, int32_t limit)
{
    return ADX_MAX(ADX_MIN(value, limit), -limit);
}

adx_point adx_move(const adx_space *space, adx_point from, adx_velocity velocity, uint32_t ms)
{
    unsigned exponent = adx_velocity_exponent(velocity);
    int32_t half = space->half;
    int32_t x = from.x + step_of(adx_velocity_axis(velocity, true), exponent, ms, longest_step(space));
    int32_t y = from.y + step_of(adx_velocity_axis(velocity, false), exponent, ms, longest_step(space));
    if (!adx_is_globe(space))
        return (adx_point){within(x, ADX_PLANE_LIMIT), within(y, ADX_PLANE_LIMIT)};
    if (x < -half)
        x += 2 * half;
    else if (x >= half)
        x -= 2 * half;
    return (adx_point){x, within(y, half / 2)};
}

void adx_spread(const adx_space *space, adx_box *box, adx_speed_bound bound, uint32_t ms)
{
    if (bound == 0 || ms == 0)
        return;
    /* The positions at the two moments are rounded apart, which may add a unit. */
    int32_t step = step_of((bound % 8 + 1) << ADX_BOUND_SHIFT, bound / 8U, ms, longest_step(space) - 1) + 1;
    adx_widen(space, box, step, step);
}

void adx_widen(const adx_space *space, adx_box *box, int32_t across, int32_t up)
{
    adx_box all = adx_space_all(space);
    *box = (adx_box){box->x0 - across, box->y0 - up, box->x1 + across, box->y1 + up};
    /* A box cannot wrap, so one that reaches the antimeridian goes all the way round. */
    if (adx_is_globe(space) && (box->x0 < all.x0 || box->x1 > all.x1)) {
        box->x0 = all.x0;
        box->x1 = all.x1;
    }
    adx_box_clip(box, &all);
}

uint32_t adx_age_seconds(unsigned code)
{
    code = ADX_MIN(code, AGE_CODE_MAX);
    return ((4 + code % 2 * 2) << code / 2) - 4;
}

uint16_t adx_age_pack(uint32_t seconds)
{
    unsigned shift = adx_width32(seconds >> 6);
    return (uint16_t)(shift << 6 | seconds >> shift);
}
