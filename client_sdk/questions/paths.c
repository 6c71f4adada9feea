/* The geometry of two paths. On the globe it is flat nearby, with longitude scaled for the latitude between the two. */
#include "client_sdk/questions/encounters.h"
#include "index_formats/air/geometry/trail.h"

#define FLAT_M 20000 /* Up to here, a flat distance is right to a few centimetres. */
#define FARTHEST_UNITS 1e15

enum { NEWTON_STEPS = 6 };

static double the_short_way(const adx_space *space, double across)
{
    double turn = 2.0 * space->half;
    if (!adx_is_globe(space) || (across >= -space->half && across <= space->half))
        return across;
    return across - turn * (double)(int64_t)(across / turn + (across < 0 ? -0.5 : 0.5));
}

static int64_t rounded(double units)
{
    return (int64_t)(ADX_MAX(ADX_MIN(units, FARTHEST_UNITS), -FARTHEST_UNITS) + (units < 0 ? -0.5 : 0.5));
}

adx_offset adx_offset_of(const adx_encounters *e, adx_point point)
{
    adx_point origin = e->region->origin.at;
    return (adx_offset){the_short_way(e->region->space, (double)point.x - origin.x), (double)point.y - origin.y};
}

adx_point adx_point_of(const adx_encounters *e, adx_offset offset)
{
    return adx_point_beside(e->region->space, e->region->origin.at, rounded(offset.x), rounded(offset.y));
}

adx_offset adx_offset_between(adx_offset a, adx_offset b, double share)
{
    return (adx_offset){a.x + (b.x - a.x) * share, a.y + (b.y - a.y) * share};
}

/* The square is brought between 1 and 4, where Newton's method needs few steps. */
double adx_square_root(double square)
{
    const double smallest = 1e-30;
    const double largest = 1e100;
    double scale = 1;
    if (!(square > smallest))
        return 0;
    square = ADX_MIN(square, largest);
    while (square > 4) {
        square /= 4;
        scale *= 2;
    }
    while (square < 1) {
        square *= 4;
        scale /= 2;
    }
    double root = (1 + square) / 2;
    for (unsigned step = 0; step < NEWTON_STEPS; step++)
        root = (root + square / root) / 2;
    return root * scale;
}

/* The cosine of the latitude so many units north of the origin, by its series about the origin's. */
static double cosine_at(const adx_encounters *e, double up)
{
    const adx_space *space = e->region->space;
    if (!adx_is_globe(space))
        return 1;
    double angle = up * ADX_PI / space->half;
    double square = angle * angle;
    double cosine =
        (double)e->cosine * (1 - square / 2 * (1 - square / 12)) - (double)e->sine * angle * (1 - square / 6);
    return ADX_MAX(ADX_MIN(cosine, 1), 0);
}

void adx_paths_apart(const adx_encounters *e, const void *object, double from_s, double until_s, adx_offset ends[2])
{
    double whole_turns = 0;
    for (unsigned end = 0; end < 2; end++) {
        adx_offset client = e->paths->client_at(e, end ? until_s : from_s);
        adx_offset other = e->paths->object_at(e, object, end ? until_s : from_s);
        double across = other.x - client.x;
        if (end == 0)
            whole_turns = across - the_short_way(e->region->space, across);
        ends[end] = (adx_offset){(across - whole_turns) * cosine_at(e, (client.y + other.y) / 2), other.y - client.y};
    }
}

static double square_of(adx_offset way)
{
    return way.x * way.x + way.y * way.y;
}

static double metres_apart(const adx_encounters *e, const void *object, double at_s)
{
    const adx_space *space = e->region->space;
    adx_offset ends[2];
    adx_paths_apart(e, object, at_s, at_s, ends);
    double flat_m = adx_square_root(square_of(ends[0])) * adx_space_unit_m(space);
    if (!adx_is_globe(space) || flat_m < FLAT_M)
        return flat_m;
    adx_origin client = adx_origin_at(space, adx_point_of(e, e->paths->client_at(e, at_s)));
    adx_box other = adx_box_at(adx_point_of(e, e->paths->object_at(e, object, at_s)));
    return adx_key_metres(space, adx_key(space, &client, &other, ADX_EXACT));
}

/* The share of the way from one end to the other at which that line is nearest to 0, 0. */
static double nearest_share(const adx_offset ends[2])
{
    adx_offset way = {ends[1].x - ends[0].x, ends[1].y - ends[0].y};
    double along = -(ends[0].x * way.x + ends[0].y * way.y);
    if (along <= 0)
        return 0;
    return along >= square_of(way) ? 1 : along / square_of(way);
}

/* Sets the closest approach, and returns when the two are farthest apart. */
static double meet(const adx_encounters *e, const void *object, double from_s, double until_s,
                   airdex_encounter *encounter)
{
    double least = -1;
    double most = -1;
    double farthest_at_s = from_s;
    do {
        double corner_s = e->paths->next_corner(e, from_s);
        adx_offset ends[2];
        corner_s = ADX_MIN(corner_s, until_s);
        ADX_ASSERT(corner_s >= from_s);
        adx_paths_apart(e, object, from_s, corner_s, ends);
        double share = nearest_share(ends);
        double square = square_of(adx_offset_between(ends[0], ends[1], share));
        if (least < 0 || square < least) {
            least = square;
            encounter->closest_at_s = from_s + (corner_s - from_s) * share;
        }
        for (unsigned end = 0; end < 2; end++) {
            if (square_of(ends[end]) > most) {
                most = square_of(ends[end]);
                farthest_at_s = end ? corner_s : from_s;
            }
        }
        from_s = corner_s;
    } while (from_s < until_s);
    encounter->closest_m = metres_apart(e, object, encounter->closest_at_s);
    return farthest_at_s;
}

bool adx_paths_meet(const adx_encounters *e, const void *object, airdex_encounter *encounter, double *farthest_m)
{
    double from_s = e->from_s;
    double until_s = e->until_s;
    encounter->error_m = e->paths->presence(e, object, &from_s, &until_s);
    if (from_s > until_s)
        return false;
    bool is_throughout = from_s <= e->from_s && until_s >= e->until_s;
    double farthest_at_s = meet(e, object, from_s, until_s, encounter);
    *farthest_m = is_throughout && e->is_timeline ? metres_apart(e, object, farthest_at_s) : -1;
    return true;
}
