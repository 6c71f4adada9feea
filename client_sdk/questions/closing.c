#include "client_sdk/questions/closing.h"

#include "index_formats/air/numbers/real.h"

#define FASTEST_M_S 1e5
#define MOST_DEGREES 1e6
#define FLAT_M 20000.0 /* Up to here, a flat distance is right to a few centimetres. */
#define LONGEST (INT64_C(1) << 59)
#define LEAST_COSINE (ADX_ONE / 10000)

enum {
    GLOBE_PARTS = 8, /* On the globe the scale of longitude changes on the way, so the time is cut into parts. */
    BOX_STAGES = 4,

    SHARE_BITS = 44, /* A time is worked out to so many binary places. */
    TURN_BITS = 44,  /* And so is a course. */
    SLACK_UNITS = 2, /* A bound allows for so much rounding, and for a part in 2^13. */
    SLACK_SHIFT = 13,
};

static bool is_between(double value, double least, double most)
{
    return adx_real_is_finite(value) && !adx_real_is_less(value, least) && !adx_real_is_less(most, value);
}

bool adx_approach_has_velocity(const airdex_approach *approach)
{
    return is_between(approach->speed_m_s, 0, FASTEST_M_S) &&
           is_between(approach->course_degrees, -MOST_DEGREES, MOST_DEGREES);
}

bool adx_approach_is_valid(const airdex_approach *approach)
{
    return approach && is_between(approach->ahead_s, 0, ADX_AHEAD_MS_MAX / 1e3) && adx_approach_has_velocity(approach);
}

static int64_t part_of(int64_t value, uint64_t share)
{
    int64_t part = (int64_t)adx_fixed_multiply(adx_magnitude(value), share);
    return value < 0 ? -part : part;
}

static int64_t length_of_units(int64_t units)
{
    return units * (INT64_C(1) << ADX_LENGTH_BITS);
}

static int64_t units_of_length(int64_t length)
{
    int64_t units = (int64_t)((adx_magnitude(length) + (1U << (ADX_LENGTH_BITS - 1))) >> ADX_LENGTH_BITS);
    return length < 0 ? -units : units;
}

static int64_t length_of_real(double units)
{
    int64_t length = adx_real_floor(units, ADX_LENGTH_BITS);
    return ADX_MAX(ADX_MIN(length, LONGEST), -LONGEST);
}

/* The length of so many units, times the sine of an angle whose whole turn is 2^64. */
static int64_t times_sine(double units, uint64_t angle)
{
    uint64_t within_half = angle % (2 * ADX_ONE);
    int64_t length = part_of(length_of_real(units), adx_fixed_sine(ADX_MIN(within_half, 2 * ADX_ONE - within_half)));
    return angle >= 2 * ADX_ONE ? -length : length;
}

adx_way adx_client_travel(const adx_region *region, double speed_m_s, double course_degrees, double seconds)
{
    uint64_t angle = (uint64_t)adx_real_floor(adx_real_divide(course_degrees, 360), TURN_BITS) << (64 - TURN_BITS);
    double units = adx_real_divide(adx_real_multiply(speed_m_s, seconds), adx_space_unit_m(region->space));
    uint64_t cosine = adx_is_globe(region->space) ? ADX_MAX(region->origin.cosine, LEAST_COSINE) : ADX_ONE;
    double across = adx_real_divide(units, adx_soft_real((int64_t)cosine, -ADX_FIXED_BITS));
    return (adx_way){times_sine(across, angle), times_sine(units, angle + ADX_ONE)};
}

static adx_point point_at(const adx_region *region, int64_t x, int64_t y)
{
    return adx_point_beside(region->space, region->origin.at, units_of_length(x), units_of_length(y));
}

ADX_OWN_FRAME void adx_carry_client_forward(adx_search *search, double speed_m_s, double course_degrees)
{
    const airdex_query *query = adx_search_query(search);
    const adx_link *link = adx_query_link(query);
    adx_moment now = adx_link_now(link);
    adx_moment then = adx_query_answer_moment(query);
    bool is_ahead = (int32_t)(adx_moment_tick(then) - adx_moment_tick(now)) >= 0;
    int64_t ms =
        is_ahead ? (int64_t)adx_link_ms_between(link, now, then) : -(int64_t)adx_link_ms_between(link, then, now);
    adx_way way = adx_client_travel(&search->region, speed_m_s, course_degrees, adx_real_divide(adx_real_of(ms), 1e3));
    search->region.origin = adx_origin_at(search->region.space, point_at(&search->region, way.x, way.y));
}

uint64_t adx_length_of_mm(const adx_closing *closing, uint64_t millimetres)
{
    double metres = adx_real_divide(adx_real_of((int64_t)millimetres), 1e3);
    return (uint64_t)length_of_real(adx_real_divide(metres, closing->unit_m));
}

double adx_length_m(const adx_closing *closing, uint64_t length)
{
    return adx_real_multiply(adx_soft_real((int64_t)length, -ADX_LENGTH_BITS), closing->unit_m);
}

/* Of the latitude so far north of the origin. It is 0 beyond a pole, and whole on the plane. */
static uint64_t cosine_at(const adx_region *region, int64_t up)
{
    const adx_space *space = region->space;
    if (!adx_is_globe(space))
        return ADX_ONE;
    uint64_t twice_latitude = 2 * adx_magnitude(region->origin.at.y + units_of_length(up));
    if (twice_latitude >= (uint32_t)space->half)
        return 0;
    return adx_fixed_rough_sine(((uint32_t)space->half - twice_latitude) * space->turn);
}

static uint64_t with_slack(uint64_t length)
{
    return length + (length >> SLACK_SHIFT) + (uint64_t)length_of_units(SLACK_UNITS);
}

void adx_closing_limit(adx_closing *closing, uint64_t length)
{
    int64_t reach = (int64_t)with_slack(length);
    uint64_t north = cosine_at(closing->region, ADX_MAX(closing->travel.y, 0) + reach);
    uint64_t south = cosine_at(closing->region, ADX_MIN(closing->travel.y, 0) - reach);
    closing->least_cosine = ADX_MIN(north, south);
}

static int64_t the_short_way(const adx_space *space, int64_t across)
{
    int64_t half = length_of_units(space->half);
    if (!adx_is_globe(space) || adx_magnitude(across) <= (uint64_t)half)
        return across;
    return (int64_t)adx_modulo(across + half, 2 * (uint64_t)half) - half;
}

static int64_t axis_travel(const adx_closing *closing, int32_t axis, unsigned exponent)
{
    uint64_t grains = adx_magnitude(axis) * closing->fine_ms << (ADX_LENGTH_BITS - ADX_FINE_MS_BITS);
    int64_t length = (int64_t)(grains >> (ADX_EXPONENT_MAX - exponent));
    return axis < 0 ? -length : length;
}

uint64_t adx_bound_travel(const adx_closing *closing, adx_speed_bound bound)
{
    return bound == 0 ? 0 : (uint64_t)axis_travel(closing, (bound % 8 + 1) << ADX_BOUND_SHIFT, bound / 8U);
}

void adx_relative_path_of(const adx_closing *closing, adx_point at, adx_velocity velocity, adx_relative_path *path)
{
    const adx_region *region = closing->region;
    unsigned exponent = adx_velocity_exponent(velocity);
    path->start.x = the_short_way(region->space, length_of_units((int64_t)at.x - region->origin.at.x));
    path->start.y = length_of_units((int64_t)at.y - region->origin.at.y);
    path->travel.x = axis_travel(closing, adx_velocity_axis(velocity, true), exponent) - closing->travel.x;
    path->travel.y = axis_travel(closing, adx_velocity_axis(velocity, false), exponent) - closing->travel.y;
}

static uint64_t length_of(int64_t x, int64_t y)
{
    unsigned shift = adx_width((adx_magnitude(x) | adx_magnitude(y)) >> 31);
    uint64_t across = adx_magnitude(x) >> shift;
    uint64_t up = adx_magnitude(y) >> shift;
    return adx_root(across * across + up * up, 0) << shift;
}

/* Both are first scaled by 2^shift. */
static int64_t product_of(int64_t a, int64_t b, unsigned shift)
{
    int64_t product = (int64_t)adx_fixed_multiply(adx_magnitude(a) << shift, adx_magnitude(b) << shift);
    return (a < 0) != (b < 0) ? -product : product;
}

/* Moves the start of a path to its point nearest to 0, 0, and returns what share of the way that is. */
static uint64_t move_to_nearest(adx_relative_path *path)
{
    adx_way *start = &path->start;
    const adx_way *travel = &path->travel;
    unsigned width = adx_width(adx_magnitude(start->x) | adx_magnitude(start->y) | adx_magnitude(travel->x) |
                               adx_magnitude(travel->y));
    ADX_ASSERT(width <= ADX_FIXED_BITS);
    unsigned shift = ADX_FIXED_BITS - 1 - ADX_MIN(width, ADX_FIXED_BITS - 1);
    int64_t along = -product_of(start->x, travel->x, shift) - product_of(start->y, travel->y, shift);
    uint64_t square = (uint64_t)(product_of(travel->x, travel->x, shift) + product_of(travel->y, travel->y, shift));
    if (along <= 0)
        return 0;
    uint64_t share = ADX_ONE;
    if ((uint64_t)along < square) {
        share = 0;
        uint64_t rest = (uint64_t)along;
        for (uint64_t bit = ADX_ONE / 2; bit >= ADX_ONE >> SHARE_BITS; bit /= 2) {
            rest *= 2;
            if (rest >= square) {
                rest -= square;
                share |= bit;
            }
        }
    }
    start->x += part_of(travel->x, share);
    start->y += part_of(travel->y, share);
    return share;
}

bool adx_may_come_within(const adx_closing *closing, const adx_relative_path *path, uint64_t length)
{
    const adx_space *space = closing->region->space;
    if (adx_is_globe(space) && adx_magnitude(path->start.x + path->travel.x) > (uint64_t)length_of_units(space->half))
        return true;
    adx_relative_path flat = *path;
    flat.start.x = part_of(flat.start.x, closing->least_cosine);
    flat.travel.x = part_of(flat.travel.x, closing->least_cosine);
    move_to_nearest(&flat);
    return length_of(flat.start.x, flat.start.y) <= with_slack(length);
}

/* The way from the client to the object at one time, in units of latitude. `turns` is taken off its longitude. */
static adx_way way_at(const adx_closing *closing, const adx_relative_path *path, uint64_t time, int64_t turns)
{
    int64_t up = path->start.y + part_of(path->travel.y, time);
    uint64_t cosine = cosine_at(closing->region, part_of(closing->travel.y, time) + up / 2);
    return (adx_way){part_of(path->start.x + part_of(path->travel.x, time) - turns, cosine), up};
}

static int64_t whole_turns_at(const adx_closing *closing, const adx_relative_path *path, uint64_t time)
{
    int64_t across = path->start.x + part_of(path->travel.x, time);
    return across - the_short_way(closing->region->space, across);
}

/* Sets `*when` to the time at which the two are nearest in one part of the time, and returns how near that is. */
ADX_OWN_FRAME static uint64_t closest_in_part(const adx_closing *closing, const adx_relative_path *path, uint64_t from,
                                              uint64_t until, uint64_t *when)
{
    int64_t turns = whole_turns_at(closing, path, from);
    adx_relative_path part = {way_at(closing, path, from, turns), way_at(closing, path, until, turns)};
    part.travel.x -= part.start.x;
    part.travel.y -= part.start.y;
    *when = from + adx_fixed_multiply(until - from, move_to_nearest(&part));
    return length_of(part.start.x, part.start.y);
}

ADX_OWN_FRAME static double metres_apart(const adx_closing *closing, const adx_relative_path *path, uint64_t time)
{
    const adx_region *region = closing->region;
    adx_way way = way_at(closing, path, time, whole_turns_at(closing, path, time));
    double flat_m = adx_length_m(closing, length_of(way.x, way.y));
    if (!adx_is_globe(region->space) || adx_real_is_less(flat_m, FLAT_M))
        return flat_m;
    way = (adx_way){part_of(closing->travel.x, time), part_of(closing->travel.y, time)};
    adx_origin client = adx_origin_at(region->space, point_at(region, way.x, way.y));
    way.x += path->start.x + part_of(path->travel.x, time);
    way.y += path->start.y + part_of(path->travel.y, time);
    adx_box object = adx_box_at(point_at(region, way.x, way.y));
    return adx_key_metres(region->space, adx_key(region->space, &client, &object, ADX_EXACT));
}

double adx_closest_m(const adx_closing *closing, const adx_relative_path *path, uint64_t from, uint64_t until,
                     uint64_t *when)
{
    uint64_t step = adx_is_globe(closing->region->space) ? ADX_ONE / GLOBE_PARTS : ADX_ONE;
    uint64_t least = UINT64_MAX;
    ADX_ASSERT(from <= until && until <= ADX_ONE);
    do {
        uint64_t time;
        uint64_t length = closest_in_part(closing, path, from, ADX_MIN(from + step, until), &time);
        if (length < least) {
            least = length;
            *when = time;
        }
        from += step;
    } while (from < until);
    return metres_apart(closing, path, *when);
}

/* The gap on one axis between the client and the objects of a box, during one stage. */
ADX_OWN_FRAME static int64_t gap_in_stage(const adx_closing *closing, const adx_box *box, adx_speed_bound bound,
                                          unsigned stage, bool along_x)
{
    const adx_region *region = closing->region;
    int32_t low = along_x ? box->x0 : box->y0;
    uint32_t side = (uint32_t)(along_x ? box->x1 : box->y1) - (uint32_t)low;
    int64_t half_stage = (along_x ? closing->travel.x : closing->travel.y) / 2 / BOX_STAGES;
    int64_t half_side = length_of_units(side) / 2;
    int64_t apart = length_of_units((int64_t)low - (along_x ? region->origin.at.x : region->origin.at.y)) + half_side;
    apart -= half_stage * (2 * (int64_t)stage + 1);
    uint64_t reach =
        adx_magnitude(half_stage) + (uint64_t)half_side + adx_bound_travel(closing, bound) / BOX_STAGES * (stage + 1);
    uint64_t length = adx_magnitude(along_x ? the_short_way(region->space, apart) : apart);
    return (int64_t)(length - ADX_MIN(reach, length));
}

uint64_t adx_closest_of_box(const adx_closing *closing, const adx_box *box, adx_speed_bound bound, uint64_t gain)
{
    uint64_t least = UINT64_MAX;
    for (unsigned stage = 0; stage < BOX_STAGES; stage++) {
        int64_t across = part_of(gap_in_stage(closing, box, bound, stage, true), closing->least_cosine);
        uint64_t length = length_of(across, gap_in_stage(closing, box, bound, stage, false));
        uint64_t slack = with_slack(length) - length + gain / BOX_STAGES * (stage + 1);
        length -= ADX_MIN(slack, length);
        least = ADX_MIN(least, length);
    }
    return least;
}
