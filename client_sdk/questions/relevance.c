/* Ranks by age and distance together, after the relevance of Xu and Wolfson. A key is the distance plus what could be
 * travelled in the age, in millimetres. */
#include "client_sdk/questions/steering.h"
#include "index_formats/air/geometry/movement.h"

#define SLOWEST_M_S 1e-3
#define FASTEST_M_S 1e5
#define LEAST_EXPONENT (-700)

enum { ROUNDING_MM = 2, SERIES_TERMS = 12 };

typedef struct {
    adx_steering steering;
    double lifetime_s, speed_m_s;
    uint32_t offered_age_s;
} relevance_state;

_Static_assert(sizeof(relevance_state) <= AIRDEX_FEATURE_SIZE, "AIRDEX_FEATURE_SIZE is too small");

/* Without a cell, nothing is known of the ages in a box. */
static uint64_t key_of(const adx_region *region, const adx_box *box, adx_key_kind kind)
{
    const relevance_state *r = (const relevance_state *)adx_steering_of(adx_region_search(region));
    const adx_cell *cell = r->steering.cell;
    uint32_t age_s = r->offered_age_s;
    if (kind == ADX_NEAREST)
        age_s = cell ? cell->least_age_s : 0;
    if (kind == ADX_FARTHEST)
        age_s = cell ? cell->young_age_s : ADX_NEVER;
    if (age_s == ADX_NEVER)
        return ADX_ANY_KEY;
    double distance_m = adx_key_metres(region->space, adx_key(region->space, &region->origin, box, kind));
    uint64_t key = adx_millimetres(distance_m + age_s * r->speed_m_s);
    if (kind == ADX_EXACT)
        return key;
    return kind == ADX_FARTHEST ? key + ROUNDING_MM : key - ADX_MIN(key, ROUNDING_MM);
}

static uint64_t farthest_key(const adx_region *region)
{
    return adx_key_of_metres(region->space, ((double)region->reach + ROUNDING_MM) / 1e3);
}

static void offer(adx_search *search, const adx_candidate *candidate)
{
    ((relevance_state *)adx_steering_of(search))->offered_age_s = adx_age_unpack(candidate->age);
    adx_gatherer.offer(search, candidate);
}

/* Only the cell's young objects are known to be within its farthest key. */
static void push_cell(adx_search *search, adx_cell *cell)
{
    cell->span.count = cell->young_age_s == ADX_NEVER ? 0 : ADX_MIN(cell->span.count, ADX_YOUNG_OBJECTS);
    adx_steering_push_cell(search, cell);
}

static void aim(airdex_query *query)
{
    static const adx_metric metric = {.key = key_of, .distance_key = farthest_key};
    adx_steering_aim(query, adx_hears_motion(query));
    adx_query_region(query)->metric = &metric;
}

static void revise(airdex_query *query)
{
    adx_steering_revise(query);
}

airdex_status airdex_query_rank_by_relevance(airdex_query *query, double lifetime_s, double travel_speed_m_s)
{
    airdex_status status;
    bool is_in_range = lifetime_s > 0 && travel_speed_m_s >= SLOWEST_M_S && travel_speed_m_s <= FASTEST_M_S;
    if (adx_query_settings_of(query)->kind != AIRDEX_NEAREST || !is_in_range)
        return AIRDEX_BAD_CALL;
    relevance_state *r = (relevance_state *)adx_steering_add(query, sizeof *r, &status);
    if (!r)
        return status;
    r->steering.hooks = (adx_hooks){.aim = aim, .revise = revise};
    r->steering.searcher.offer = offer;
    r->steering.searcher.push_cell = push_cell;
    r->lifetime_s = lifetime_s;
    r->speed_m_s = travel_speed_m_s;
    return AIRDEX_OK;
}

/* The exponent, which is not above 0, is halved until the series converges quickly, and the sum squared as often. */
static double exponential(double exponent)
{
    unsigned halvings = 0;
    double sum = 1;
    if (exponent < LEAST_EXPONENT)
        return 0;
    for (; 4 * exponent < -1; halvings++)
        exponent /= 2;
    for (unsigned term = SERIES_TERMS; term > 0; term--)
        sum = 1 + sum * exponent / term;
    for (; halvings > 0; halvings--)
        sum *= sum;
    return sum;
}

bool airdex_query_relevance(const airdex_query *query, const airdex_result *result, double *relevance)
{
    const relevance_state *r = (const relevance_state *)adx_steering_behind(query, revise, result);
    if (!r)
        return false;
    uint32_t age_s = adx_age_unpack(adx_result_entry(result)->offset);
    *relevance = exponential(-(age_s + result->distance_m / r->speed_m_s) / r->lifetime_s);
    return true;
}
