#include "index_formats/air/geometry/space.h"

#include "index_formats/air/numbers/fixed.h"
#include "index_formats/air/numbers/real.h"

#define HALF_CIRCUMFERENCE_M (ADX_PI * ADX_EARTH_M)

enum {
    /* A bound is moved outward by so many halvings of itself. That covers the four rough sines in each of its terms. */
    SLACK_SHIFT = ADX_ROUGH_SINE_ERROR_SHIFT - 3,
    LAST_BITS = 32, /* It is also moved by this much, which covers the rounding of the products. */
};

bool adx_space_init(adx_space *space, bool globe, uint32_t step)
{
    if (step == 0 || (globe && (step == 1 || ADX_QUARTER_TURN % step != 0)))
        return false;
    *space = (adx_space){.step = step};
    if (globe) {
        space->half = (int32_t)(ADX_QUARTER_TURN / step * 2);
        space->turn = adx_divide(ADX_ONE, (uint32_t)space->half);
    }
    return true;
}

adx_box adx_space_all(const adx_space *space)
{
    if (adx_is_globe(space))
        return (adx_box){-space->half, -space->half / 2, space->half - 1, space->half / 2};
    return (adx_box){-ADX_PLANE_LIMIT, -ADX_PLANE_LIMIT, ADX_PLANE_LIMIT, ADX_PLANE_LIMIT};
}

/* A step counts ten-millionths of a degree, or millimetres. */
static double steps_in_one(const adx_space *space)
{
    return adx_is_globe(space) ? 1e7 : 1e3;
}

static double real_of_units(const adx_space *space, double units)
{
    return adx_real_divide(adx_real_multiply(units, adx_real_of(space->step)), steps_in_one(space));
}

static double units_of_real(const adx_space *space, double real)
{
    return adx_real_divide(adx_real_multiply(real, steps_in_one(space)), adx_real_of(space->step));
}

double adx_space_real(const adx_space *space, int32_t units)
{
    return real_of_units(space, adx_real_of(units));
}

double adx_space_unit_m(const adx_space *space)
{
    if (adx_is_globe(space))
        return adx_real_divide(HALF_CIRCUMFERENCE_M, adx_real_of(space->half));
    return real_of_units(space, 1);
}

static int32_t clamp(int64_t value, int32_t low, int32_t high)
{
    if (value < low)
        return low;
    return value > high ? high : (int32_t)value;
}

/* A half is rounded up. */
static int32_t round_within(const adx_space *space, double real, int32_t limit)
{
    int64_t halves = adx_real_floor(units_of_real(space, real), 1);
    return clamp(halves / 2 + (halves % 2 > 0), -limit, limit);
}

adx_point adx_space_round(const adx_space *space, double x, double y)
{
    adx_box all = adx_space_all(space);
    adx_point p = {round_within(space, x, -all.x0), round_within(space, y, all.y1)};
    if (p.x > all.x1)
        p.x = all.x0; /* 180 degrees east is 180 degrees west. */
    return p;
}

adx_box adx_space_round_box(const adx_space *space, const double edges[4])
{
    adx_point low = adx_space_round(space, edges[0], edges[1]);
    adx_point high = adx_space_round(space, edges[2], edges[3]);
    /* Edges that fall on one meridian are either close together, or all the way round the globe. */
    if (adx_is_globe(space) && low.x == high.x) {
        uint64_t degrees = (uint64_t)adx_real_floor(edges[2], 0) - (uint64_t)adx_real_floor(edges[0], 0);
        if (adx_real_is_less(edges[2], edges[0]) ? -degrees < 180 : degrees > 180) {
            low.x = -space->half;
            high.x = space->half - 1;
        }
    }
    return (adx_box){low.x, low.y, high.x, high.y};
}

unsigned adx_space_unwrap(const adx_space *space, const adx_box *wrapping, adx_box pieces[2])
{
    pieces[0] = pieces[1] = *wrapping;
    if (wrapping->x0 <= wrapping->x1)
        return 1;
    pieces[0].x1 = space->half - 1;
    pieces[1].x0 = -space->half;
    return 2;
}

static uint32_t apart(int32_t a, int32_t b)
{
    return a < b ? (uint32_t)b - (uint32_t)a : (uint32_t)a - (uint32_t)b;
}

/* The sine of half the angle of so many units. Bounds make do with a rough one. */
ADX_NO_FRAME uint64_t half_sine(const adx_space *space, uint32_t units, adx_key_kind kind)
{
    uint64_t angle = units * space->turn;
    return kind == ADX_EXACT ? adx_fixed_sine(angle) : adx_fixed_rough_sine(angle);
}

static uint64_t haversine(const adx_space *space, uint32_t units, adx_key_kind kind)
{
    if (units == 0)
        return 0;
    uint64_t sine = half_sine(space, units, kind);
    return adx_fixed_multiply(sine, sine);
}

static uint64_t cosine(const adx_space *space, uint32_t latitude, adx_key_kind kind)
{
    return half_sine(space, (uint32_t)space->half - 2 * latitude, kind);
}

adx_origin adx_origin_at(const adx_space *space, adx_point at)
{
    return (adx_origin){at, adx_is_globe(space) ? cosine(space, apart(at.y, 0), ADX_EXACT) : 0};
}

/* How far `at` is from the farthest, or else the nearest, of the values from `low` to `high`. */
static uint32_t apart_from_range(int32_t at, int32_t low, int32_t high, bool farthest)
{
    uint32_t from_low = apart(at, low);
    uint32_t from_high = apart(at, high);
    if (farthest)
        return ADX_MAX(from_low, from_high);
    return at >= low && at <= high ? 0 : ADX_MIN(from_low, from_high);
}

/* The haversine formula, with each factor at its extreme over the box. */
static uint64_t globe_key(const adx_space *space, const adx_origin *from, const adx_box *box, adx_key_kind kind,
                          uint32_t across, uint32_t up)
{
    bool farthest = kind == ADX_FARTHEST;
    uint32_t half = (uint32_t)space->half;
    uint32_t other_way_round = 2 * half - apart_from_range(from->at.x, box->x0, box->x1, !farthest);
    across = ADX_MIN(ADX_MIN(across, other_way_round), half);
    uint64_t key = haversine(space, up, kind);
    if (across > 0) {
        uint32_t latitude = apart_from_range(0, box->y0, box->y1, !farthest);
        uint64_t cosines = adx_fixed_multiply(from->cosine, cosine(space, latitude, kind));
        key += adx_fixed_multiply(cosines, haversine(space, across, kind));
    }
    if (kind == ADX_EXACT)
        return key;
    if (kind == ADX_NEAREST && across > 0 && box->y1 - box->y0 > space->half / 64) {
        /* A tall box is no nearer than its nearest meridian. */
        uint64_t off_track = adx_fixed_multiply(from->cosine, half_sine(space, ADX_MIN(2 * across, half), kind));
        uint64_t meridian_key = adx_fixed_multiply(off_track, off_track) / 4;
        key = ADX_MAX(key, meridian_key);
    }
    uint64_t slack = (key >> SLACK_SHIFT) + LAST_BITS;
    return farthest ? key + slack : key - ADX_MIN(key, slack);
}

uint64_t adx_key(const adx_space *space, const adx_origin *from, const adx_box *box, adx_key_kind kind)
{
    uint32_t across = apart_from_range(from->at.x, box->x0, box->x1, kind == ADX_FARTHEST);
    uint32_t up = apart_from_range(from->at.y, box->y0, box->y1, kind == ADX_FARTHEST);
    if (adx_is_globe(space))
        return globe_key(space, from, box, kind, across, up);
    return (uint64_t)across * across + (uint64_t)up * up;
}

uint64_t adx_key_of_metres(const adx_space *space, double metres)
{
    if (adx_is_globe(space)) {
        uint64_t angle = (uint64_t)adx_real_floor(adx_real_divide(metres, HALF_CIRCUMFERENCE_M), ADX_FIXED_BITS);
        if (angle >= ADX_ONE)
            return ADX_ANY_KEY;
        uint64_t sine = adx_fixed_sine(angle);
        return adx_fixed_multiply(sine, sine);
    }
    double units = units_of_real(space, metres);
    int64_t key = adx_real_floor(adx_real_multiply(units, units), 0);
    return key == INT64_MAX ? ADX_ANY_KEY : (uint64_t)key;
}

double adx_key_metres(const adx_space *space, uint64_t key)
{
    if (adx_is_globe(space))
        return adx_real_multiply(adx_real_of((int64_t)adx_fixed_angle(key)), HALF_CIRCUMFERENCE_M / (double)ADX_ONE);
    return real_of_units(space, adx_soft_real((int64_t)adx_root(key, ADX_ROOT_PLACES), -ADX_ROOT_PLACES));
}

/* The wrapping box that reaches so many units to each side, as far as the space goes. */
static adx_box box_about(const adx_space *space, adx_point centre, uint64_t across, uint64_t up)
{
    adx_box box = adx_space_all(space);
    uint32_t dx = (uint32_t)ADX_MIN(across, UINT32_MAX);
    uint32_t dy = (uint32_t)ADX_MIN(up, UINT32_MAX);
    if (dy < apart(centre.y, box.y0))
        box.y0 = centre.y - (int32_t)dy;
    if (dy < apart(centre.y, box.y1))
        box.y1 = centre.y + (int32_t)dy;
    bool may_wrap = dx < (uint32_t)space->half;
    if (dx <= apart(centre.x, box.x0))
        box.x0 = centre.x - (int32_t)dx;
    else if (may_wrap)
        box.x0 = centre.x - (int32_t)dx + 2 * space->half;
    if (dx <= apart(centre.x, box.x1))
        box.x1 = centre.x + (int32_t)dx;
    else if (may_wrap)
        box.x1 = centre.x + (int32_t)dx - 2 * space->half;
    if (adx_is_globe(space) && !may_wrap) {
        box.x0 = -space->half;
        box.x1 = space->half - 1;
    }
    return box;
}

adx_box adx_space_circle(const adx_space *space, const adx_origin *centre, uint64_t key)
{
    if (!adx_is_globe(space)) {
        uint64_t radius = (adx_root(key, 1) + 1) / 2;
        return box_about(space, centre->at, radius, radius);
    }
    /* The angles here are halves of those at the centre of the globe. Half a unit is added for rounding. */
    uint64_t angle = adx_fixed_angle(key) + space->turn / 2;
    uint64_t up = adx_divide(angle, space->turn);
    uint64_t across = UINT32_MAX;
    bool holds_pole = up + apart(centre->at.y, 0) + 2 > (uint32_t)space->half / 2;
    if (!holds_pole) {
        double spread =
            adx_real_divide(adx_real_of((int64_t)adx_fixed_sine(2 * angle)), adx_real_of((int64_t)centre->cosine));
        uint64_t sine = (uint64_t)adx_real_floor(spread, ADX_FIXED_BITS);
        across = adx_divide(adx_fixed_angle(adx_fixed_multiply(sine, sine)), 2 * space->turn) + 1;
    }
    return box_about(space, centre->at, across, up);
}

adx_box adx_space_window(const adx_space *space, const adx_origin *centre, double side_m)
{
    double side = adx_real_divide(side_m, adx_space_unit_m(space));
    int64_t up = adx_real_floor(side, -1);
    int64_t across = up;
    if (adx_is_globe(space))
        across =
            adx_real_floor(adx_real_divide(side, adx_real_of((int64_t)ADX_MAX(centre->cosine, 1))), ADX_FIXED_BITS - 1);
    return box_about(space, centre->at, (uint64_t)across, (uint64_t)up);
}
