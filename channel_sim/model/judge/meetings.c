#include "channel_sim/model/judge/meetings.h"

#include <math.h>

enum { NARROWINGS = 48 };
#define DETOUR_MAX 1.6 /* A leg that is straight in degrees is up to this much longer than the great circle. */

static adx_spot client_ahead(const adx_case *c, double at_s)
{
    double metres = fmax(c->query_spec->own_speed_m_s, 0) * at_s;
    double course = c->query_spec->own_course * ADX_PI / 180;
    return adx_spot_shifted(adx_oracle_round(c->oracles[0], c->at), metres * sin(course), metres * cos(course),
                            c->oracles[0]->globe);
}

static double seconds_of(const adx_case *c, const airdex_fix *fix)
{
    return (double)(fix->time_ms - c->answer->time_ms) / 1e3;
}

/* How many of the client's fixes are at or before a time. */
static uint32_t fixes_until(const adx_case *c, double at_s)
{
    uint32_t low = 0;
    uint32_t high = c->past->fix_count;
    while (low < high) {
        uint32_t middle = low + (high - low) / 2;
        if (seconds_of(c, &c->past->fixes[middle]) <= at_s)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

static adx_spot client_before(const adx_case *c, double at_s)
{
    const airdex_fix *fixes = c->past->fixes;
    uint32_t after = fixes_until(c, at_s);
    if (c->past->fix_count == 0)
        return c->at;
    const airdex_fix *from = &fixes[after > 0 ? after - 1 : 0];
    const airdex_fix *to = &fixes[ADX_MIN(after, c->past->fix_count - 1)];
    double share = from == to ? 0 : (at_s - seconds_of(c, from)) / (seconds_of(c, to) - seconds_of(c, from));
    return adx_spot_between((adx_spot){from->x, from->y}, (adx_spot){to->x, to->y}, share, c->oracles[0]->globe);
}

static adx_spot along(const adx_way *way, double at_s, bool globe)
{
    uint32_t after = 0;
    while (after < way->count && way->times_s[after] <= at_s)
        after++;
    if (after == 0 || after == way->count)
        return way->spots[after > 0 ? after - 1 : 0];
    double share = (at_s - way->times_s[after - 1]) / (way->times_s[after] - way->times_s[after - 1]);
    return adx_spot_between(way->spots[after - 1], way->spots[after], share, globe);
}

double adx_meeting_distance(const adx_case *c, adx_party party, double at_s)
{
    const adx_oracle *oracle = c->oracles[0];
    if (party.way)
        return adx_oracle_distance(oracle, client_before(c, at_s), along(party.way, at_s, oracle->globe));
    adx_spot rate = oracle->evidence->traits[party.fact->object].rate;
    adx_spot at = {party.fact->at.x + rate.x * at_s, party.fact->at.y + rate.y * at_s};
    return adx_oracle_distance(oracle, client_ahead(c, at_s), at);
}

/* The first time after this one at which the object or the client turns. */
static double next_corner(const adx_case *c, const adx_way *way, double after_s)
{
    double corner_s = INFINITY;
    for (uint32_t i = way ? way->count : 0; i-- > 0 && way->times_s[i] > after_s;)
        corner_s = way->times_s[i];
    if (!way)
        return corner_s;
    uint32_t next_fix = fixes_until(c, after_s);
    if (next_fix < c->past->fix_count)
        corner_s = fmin(corner_s, seconds_of(c, &c->past->fixes[next_fix]));
    return corner_s;
}

/* While neither turns, the distance has one minimum, which a golden-section search finds. */
static double closest_while_straight(const adx_case *c, adx_party party, double low_s, double high_s)
{
    const double golden = 0.6180339887498949;
    double near_s = high_s - golden * (high_s - low_s);
    double near_m = adx_meeting_distance(c, party, near_s);
    for (unsigned i = 0; i < NARROWINGS; i++) {
        double far_s = low_s + golden * (high_s - low_s);
        double far_m = adx_meeting_distance(c, party, far_s);
        if (far_m < near_m) {
            low_s = near_s;
            near_s = far_s;
            near_m = far_m;
        } else {
            high_s = low_s;
            low_s = far_s;
        }
    }
    return near_m;
}

/* A distance shrinks no faster than the two move, so most legs of a way cannot come closer than is already known. */
static bool may_come_within(const adx_case *c, adx_party party, double from_s, double to_s, double limit_m)
{
    const adx_oracle *oracle = c->oracles[0];
    if (!party.way)
        return true;
    adx_spot client[2] = {client_before(c, from_s), client_before(c, to_s)};
    adx_spot object[2] = {along(party.way, from_s, oracle->globe), along(party.way, to_s, oracle->globe)};
    double ends_m =
        adx_oracle_distance(oracle, client[0], object[0]) + adx_oracle_distance(oracle, client[1], object[1]);
    double moved_m =
        adx_oracle_distance(oracle, client[0], client[1]) + adx_oracle_distance(oracle, object[0], object[1]);
    return (ends_m - DETOUR_MAX * moved_m) / 2 < limit_m;
}

double adx_meeting_closest(const adx_case *c, adx_party party, double from_s, double until_s)
{
    double closest_m = adx_meeting_distance(c, party, from_s);
    double corner_s = from_s;
    while (corner_s < until_s) {
        corner_s = fmin(next_corner(c, party.way, corner_s), until_s);
        closest_m = fmin(closest_m, adx_meeting_distance(c, party, corner_s));
    }
    while (from_s < until_s) {
        double to_s = fmin(next_corner(c, party.way, from_s), until_s);
        if (may_come_within(c, party, from_s, to_s, closest_m))
            closest_m = fmin(closest_m, closest_while_straight(c, party, from_s, to_s));
        from_s = to_s;
    }
    return closest_m;
}
