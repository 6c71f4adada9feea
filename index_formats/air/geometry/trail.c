#include "index_formats/air/geometry/trail.h"

enum { FRACTION = 1 << 15 };

int64_t adx_trail_offset(const adx_trail *trail, unsigned step, unsigned axis)
{
    ADX_ASSERT(trail->first <= step && step <= trail->last && trail->first < trail->last);
    int32_t steps = trail->last - trail->first;
    int32_t argument = (2 * ((int32_t)step - trail->first) - steps) * FRACTION / steps;
    int32_t before = FRACTION;
    int32_t value = argument;
    int64_t sum = 0;
    for (unsigned term = 0; term < trail->term_count; term++) {
        int32_t next = argument * value / (FRACTION / 2) - before;
        sum += (int64_t)trail->terms[term][axis] * value;
        before = value;
        value = next;
    }
    return sum * (INT64_C(1) << trail->shift) / FRACTION;
}

static int32_t within(int64_t value, int32_t low, int32_t high)
{
    return (int32_t)ADX_MAX(ADX_MIN(value, high), low);
}

adx_point adx_point_beside(const adx_space *space, adx_point from, int64_t across, int64_t up)
{
    adx_box all = adx_space_all(space);
    int64_t x = from.x + across;
    if (adx_is_globe(space))
        x = (int64_t)adx_modulo(x - all.x0, 2 * (uint64_t)space->half) + all.x0;
    return (adx_point){within(x, all.x0, all.x1), within(from.y + up, all.y0, all.y1)};
}

adx_box adx_trail_box(const adx_space *space, const adx_trail *trail)
{
    adx_box all = adx_space_all(space);
    int64_t low[2] = {0, 0};
    int64_t high[2] = {0, 0};
    for (unsigned step = trail->first; step <= trail->last && trail->term_count > 0; step++) {
        for (unsigned axis = 0; axis < 2; axis++) {
            int64_t offset = adx_trail_offset(trail, step, axis);
            low[axis] = ADX_MIN(low[axis], offset);
            high[axis] = ADX_MAX(high[axis], offset);
        }
    }
    int64_t west = trail->centre.x + low[0] - trail->deviation;
    int64_t east = trail->centre.x + high[0] + trail->deviation;
    /* A box cannot wrap, so one that reaches the antimeridian goes all the way round. */
    if (adx_is_globe(space) && (west < all.x0 || east > all.x1)) {
        west = all.x0;
        east = all.x1;
    }
    return (adx_box){within(west, all.x0, all.x1), within(trail->centre.y + low[1] - trail->deviation, all.y0, all.y1),
                     within(east, all.x0, all.x1),
                     within(trail->centre.y + high[1] + trail->deviation, all.y0, all.y1)};
}

void adx_trail_read(adx_bits *bits, adx_trail *trail)
{
    bool is_partial = adx_bits_flag(bits);
    trail->first = is_partial ? (uint8_t)adx_bits_take(bits, ADX_TRAIL_STEP_BITS) : 0;
    trail->last = is_partial ? (uint8_t)adx_bits_take(bits, ADX_TRAIL_STEP_BITS) : ADX_TRAIL_STEPS;
    uint64_t term_count = adx_bits_golomb(bits, 0);
    bits->overrun |= trail->first >= trail->last || trail->last > ADX_TRAIL_STEPS || term_count > ADX_TRAIL_TERMS_MAX;
    if (bits->overrun)
        return;
    trail->term_count = (uint8_t)term_count;
    trail->shift = (uint8_t)adx_bits_take(bits, term_count > 0 ? ADX_TRAIL_SHIFT_BITS : 0);
    /* A larger shift could overflow the sum of the terms. */
    bits->overrun |= trail->shift > ADX_TRAIL_SHIFT_MAX;
    for (unsigned term = 0; term < trail->term_count; term++) {
        for (unsigned axis = 0; axis < 2; axis++) {
            int32_t code = (uint16_t)adx_bits_golomb(bits, adx_trail_order(trail, term, axis));
            trail->terms[term][axis] = (int16_t)(code % 2 ? -(code / 2) - 1 : code / 2);
        }
    }
    trail->deviation = (uint32_t)adx_bits_golomb(bits, ADX_TRAIL_DEVIATION_ORDER);
}
