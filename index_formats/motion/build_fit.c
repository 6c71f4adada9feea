/* Fits a Chebyshev polynomial to an object's fixes, and measures how far the object ever was from the result. */
#include "index_formats/motion/build.h"

#include <math.h>

enum {
    NODES = 32,
    /* A trail gets terms until it is within so many units, or within this share of its size if that is more. */
    TOLERANCE_UNITS = 16,
    TOLERANCE_SHARE = 64,
    GRAINS_IN_TOLERANCE = 4,
};

typedef struct {
    double x, y;
} offset;

/* One object's fixes, with time counted in the trail's steps and positions in units from the last fix. */
typedef struct {
    const adx_space *space;
    const adx_past_fix *fixes;
    uint32_t count;
    double step_ms;
} course;

static double step_of(const course *c, uint32_t fix)
{
    return ADX_TRAIL_STEPS - c->fixes[fix].ago_ms / c->step_ms;
}

static offset offset_between(const adx_space *space, adx_point from, adx_point to)
{
    double across = (double)to.x - from.x;
    return (offset){adx_is_globe(space) ? remainder(across, 2.0 * space->half) : across, (double)to.y - from.y};
}

static offset offset_of(const course *c, uint32_t fix)
{
    return offset_between(c->space, c->fixes[c->count - 1].at, c->fixes[fix].at);
}

static offset between(offset a, offset b, double share)
{
    return (offset){a.x + (b.x - a.x) * share, a.y + (b.y - a.y) * share};
}

/* Before its first fix and after its last, the object is at those. */
static offset true_offset(const course *c, double step)
{
    uint32_t after = 0;
    while (after < c->count && step_of(c, after) <= step)
        after++;
    if (after == 0 || after == c->count)
        return offset_of(c, after == 0 ? 0 : c->count - 1);
    double share = (step - step_of(c, after - 1)) / (step_of(c, after) - step_of(c, after - 1));
    return between(offset_of(c, after - 1), offset_of(c, after), share);
}

static double apart(offset a, offset b)
{
    return hypot(a.x - b.x, a.y - b.y);
}

/* The fixes and the trail are both straight between their corners, so they are farthest apart at a corner of one. */
static double deviation_of(const course *c, const adx_trail *trail, const offset *at_steps, offset centre)
{
    offset corners[ADX_TRAIL_STEPS + 1];
    double most = 0;
    uint32_t slack = 0;
    for (unsigned step = trail->first; step <= trail->last; step++) {
        corners[step] = (offset){centre.x + (double)adx_trail_offset(trail, step, 0),
                                 centre.y + (double)adx_trail_offset(trail, step, 1)};
        most = fmax(most, apart(corners[step], at_steps[step]));
    }
    for (uint32_t fix = 0; fix < c->count; fix++) {
        double step = step_of(c, fix);
        if (step < trail->first)
            continue;
        unsigned before = ADX_MIN((unsigned)step, trail->last - 1U);
        most = fmax(most, apart(between(corners[before], corners[before + 1], step - before), offset_of(c, fix)));
        slack = ADX_MAX(slack, c->fixes[fix].slack);
    }
    return most + slack;
}

/* The coefficients come from the track at the Chebyshev nodes. Returns the size of the track. */
static double find_coefficients(const course *c, const adx_trail *trail, offset coefficients[ADX_TRAIL_TERMS_MAX + 1])
{
    double size = 0;
    for (unsigned node = 0; node < NODES; node++) {
        double argument = cos(ADX_PI * (node + 0.5) / NODES);
        offset at = true_offset(c, trail->first + (trail->last - trail->first) * (argument + 1) / 2);
        double before = argument;
        double value = 1;
        size = fmax(size, hypot(at.x, at.y));
        for (unsigned term = 0; term <= ADX_TRAIL_TERMS_MAX; term++) {
            double weight = value * (term == 0 ? 1 : 2) / NODES;
            double next = 2 * argument * value - before;
            coefficients[term].x += at.x * weight;
            coefficients[term].y += at.y * weight;
            before = value;
            value = next;
        }
    }
    return size;
}

static int16_t in_grains(double units, unsigned shift)
{
    return (int16_t)fmax(-INT16_MAX, fmin(round(ldexp(units, -(int)shift)), INT16_MAX));
}

static size_t bits_of(const adx_trail *trail)
{
    adx_writer measure = {0};
    adx_motion_put_trail(&measure, trail);
    return measure.at;
}

adx_trail adx_motion_fit_trail(const adx_space *space, const adx_past *past, uint32_t number, size_t bits_max)
{
    const adx_history *history = &past->histories[number];
    course c = {space, past->fixes + history->first, history->count, past->length_s * 1e3 / ADX_TRAIL_STEPS};
    adx_trail trail = {.centre = c.fixes[c.count - 1].at};
    trail.first = (uint8_t)fmax(0, fmin(floor(step_of(&c, 0)), ADX_TRAIL_STEPS - 1));
    trail.last = (uint8_t)fmax(trail.first + 1, ceil(ADX_TRAIL_STEPS - history->gone_ms / c.step_ms));
    if (c.count == 1)
        return trail;

    offset coefficients[ADX_TRAIL_TERMS_MAX + 1] = {0};
    offset at_steps[ADX_TRAIL_STEPS + 1];
    double tolerance = fmax(TOLERANCE_UNITS, find_coefficients(&c, &trail, coefficients) / TOLERANCE_SHARE);
    for (unsigned step = trail.first; step <= trail.last; step++)
        at_steps[step] = true_offset(&c, step);
    trail.centre = adx_point_beside(space, trail.centre, llround(coefficients[0].x), llround(coefficients[0].y));
    offset centre = offset_between(space, c.fixes[c.count - 1].at, trail.centre);
    trail.shift = (uint8_t)fmin(log2(tolerance / GRAINS_IN_TOLERANCE), ADX_TRAIL_SHIFT_MAX);

    adx_trail best = trail;
    for (;; trail.term_count++) {
        trail.deviation = (uint32_t)fmin(ceil(deviation_of(&c, &trail, at_steps, centre)), UINT32_MAX);
        if (trail.term_count == 0 || (trail.deviation < best.deviation && bits_of(&trail) <= bits_max))
            best = trail;
        if (best.deviation <= tolerance || trail.term_count == ADX_TRAIL_TERMS_MAX)
            return best;
        trail.terms[trail.term_count][0] = in_grains(coefficients[trail.term_count + 1].x, trail.shift);
        trail.terms[trail.term_count][1] = in_grains(coefficients[trail.term_count + 1].y, trail.shift);
    }
}

void adx_motion_put_trail(adx_writer *out, const adx_trail *trail)
{
    bool is_partial = trail->first > 0 || trail->last < ADX_TRAIL_STEPS;
    adx_put_bits(out, 1, is_partial);
    if (is_partial) {
        adx_put_bits(out, ADX_TRAIL_STEP_BITS, trail->first);
        adx_put_bits(out, ADX_TRAIL_STEP_BITS, trail->last);
    }
    adx_put_golomb(out, 0, trail->term_count);
    if (trail->term_count > 0)
        adx_put_bits(out, ADX_TRAIL_SHIFT_BITS, trail->shift);
    for (unsigned term = 0; term < trail->term_count; term++) {
        for (unsigned axis = 0; axis < 2; axis++) {
            int32_t value = trail->terms[term][axis];
            adx_put_golomb(out, adx_trail_order(trail, term, axis), (uint32_t)(value < 0 ? -2 * value - 1 : 2 * value));
        }
    }
    adx_put_golomb(out, ADX_TRAIL_DEVIATION_ORDER, trail->deviation);
}
