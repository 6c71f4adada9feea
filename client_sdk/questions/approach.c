/* Who will be nearest, and when. Objects and the client keep their rates in air units, and the directory's speeds say
 * how far each cell can spread. An approach within a radius is alarm.c's. */
#include "client_sdk/questions/closing.h"
#include "client_sdk/questions/encounters.h"
#define PLANE_UNITS_MAX 0x1p30

enum { GLOBE_CORNERS = 8 }; /* On the globe, the scale of longitude changes on the way. */

typedef struct {
    adx_encounters encounters;
    const airdex_approach *given;
    double speed_m_s, course_degrees; /* The last that were in range. */
    adx_offset rate;                  /* The client's, in units a second. */
    bool position_is_current;
} adx_approach;

_Static_assert(sizeof(adx_approach) <= AIRDEX_FEATURE_SIZE, "AIRDEX_FEATURE_SIZE is too small");

static adx_offset client_at(const adx_encounters *e, double at_s)
{
    adx_offset rate = ((const adx_approach *)e)->rate;
    return (adx_offset){rate.x * at_s, rate.y * at_s};
}

static const void *object_of(const adx_encounters *e, const adx_entry *entry)
{
    (void)e;
    return entry;
}

static adx_offset object_at(const adx_encounters *e, const void *object, double at_s)
{
    const adx_entry *entry = object;
    adx_velocity velocity = entry->velocity;
    double grains = at_s * 1e3 / (UINT32_C(1) << (ADX_EXPONENT_MAX - adx_velocity_exponent(velocity)));
    adx_offset from = adx_offset_of(e, entry->at);
    return (adx_offset){from.x + adx_velocity_axis(velocity, true) * grains,
                        from.y + adx_velocity_axis(velocity, false) * grains};
}

// NOLINTNEXTLINE(readability-non-const-parameter): the past narrows the time.
static double presence(const adx_encounters *e, const void *object, double *from_s, double *until_s)
{
    (void)e, (void)object, (void)from_s, (void)until_s;
    return 0;
}

static double next_corner(const adx_encounters *e, double after_s)
{
    return adx_is_globe(e->region->space) ? after_s + e->until_s / GLOBE_CORNERS : e->until_s;
}

/* A degree of longitude is shortest at the pole's side of all that lies so far from the client. */
static void widen_by_metres(const adx_encounters *e, adx_box *box, double metres)
{
    const adx_space *space = e->region->space;
    double most = adx_is_globe(space) ? space->half : PLANE_UNITS_MAX;
    double up = ADX_MIN(metres / adx_space_unit_m(space) + 1, most / 2);
    double cosine = adx_is_globe(space) ? (double)e->cosine - up * ADX_PI / space->half : 1;
    adx_widen(space, box, (int32_t)(up < cosine * most ? up / cosine : most - 1), (int32_t)up);
}

/* A box without a cell may be one that the station knows nothing of. Its objects may be as fast as any on air, or as
 * fast as the station expects from outside. */
static void spread(const adx_encounters *e, adx_box *box, const adx_cell *cell, double until_s)
{
    const adx_search *search = adx_region_search(e->region);
    adx_speed_bound bound = cell ? cell->speed_bound : adx_moving_traits_of(search->format, search->header).speed_bound;
    adx_box from_outside = *box;
    adx_spread(e->region->space, box, bound, (uint32_t)(until_s * 1e3) + 1);
    double outside_m = adx_trust_outside_m_s(&search->header->trust) * until_s;
    if (cell || outside_m == 0)
        return;
    widen_by_metres(e, &from_outside, outside_m);
    adx_box_grow(box, &from_outside);
}

static void score(adx_search *search, const adx_candidate *candidate)
{
    adx_entry entry = adx_entry_of(candidate, 0);
    adx_box spot = adx_box_at(candidate->position);
    adx_encounters_score(search, candidate, &entry, &spot);
}

/* A velocity that is out of range is ignored, as a position is. */
static bool aim(adx_search *search)
{
    adx_approach *a = adx_search_ranking(search);
    bool moves = search->format && search->format->moving;
    if (adx_approach_has_velocity(a->given)) {
        a->speed_m_s = a->given->speed_m_s;
        a->course_degrees = a->given->course_degrees;
    }
    adx_way travel = adx_client_travel(&search->region, a->speed_m_s, a->course_degrees, a->encounters.until_s);
    double divisor = a->encounters.until_s * (1 << ADX_LENGTH_BITS);
    a->rate = (adx_offset){(double)travel.x / divisor, (double)travel.y / divisor};
    if (moves && a->position_is_current && adx_query_has_round(adx_search_query(search)))
        adx_carry_client_forward(search, a->speed_m_s, a->course_degrees);
    adx_encounters_aim(search);
    return moves;
}

static const adx_ranker ranker = {.aim = aim,
                                  .bound = adx_encounters_bound,
                                  .radius = adx_encounters_radius,
                                  .score = score,
                                  .threshold = adx_encounters_threshold,
                                  .finish = adx_encounters_finish,
                                  .meet = adx_encounters_meet};

airdex_status airdex_query_timeline(airdex_query *query, const airdex_approach *approach, bool position_is_current)
{
    static const adx_paths paths = {client_at, object_at, object_of, presence, next_corner, spread};
    airdex_status status;
    if (!adx_approach_is_valid(approach) || adx_query_settings_of(query)->k != 1 || approach->ahead_s * 1e3 < 1)
        return AIRDEX_BAD_CALL;
    adx_approach *a = (adx_approach *)adx_encounters_add(query, &ranker, sizeof *a, &paths, &status);
    if (!a)
        return status;
    a->encounters.until_s = approach->ahead_s;
    a->encounters.is_timeline = true;
    a->given = approach;
    a->position_is_current = position_is_current;
    return AIRDEX_OK;
}

airdex_status airdex_query_approach(airdex_query *query, const airdex_approach *approach)
{
    if (adx_query_settings_of(query)->kind == AIRDEX_RADIUS)
        return airdex_query_alarm(query, approach, &(airdex_alarm){0});
    return airdex_query_timeline(query, approach, false);
}
