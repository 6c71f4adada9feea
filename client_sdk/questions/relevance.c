/* Ranks by age and distance together, after the relevance of Xu and Wolfson. A key is the distance plus what could be
 * travelled in the age, in millimetres. */
#include "client_sdk/questions/keys.h"
#include "index_formats/air/geometry/movement.h"

#define SLOWEST_M_S 1e-3
#define FASTEST_M_S 1e5
#define LEAST_EXPONENT (-700)

enum { ROUNDING_MM = 2, SERIES_TERMS = 12 };

typedef struct {
    adx_ranking ranking;
    double lifetime_s, speed_m_s;
} relevance_state;

_Static_assert(sizeof(relevance_state) <= AIRDEX_FEATURE_SIZE, "AIRDEX_FEATURE_SIZE is too small");

static uint64_t key_of(const adx_region *region, uint64_t distance_key, uint32_t age_s)
{
    const relevance_state *r = (const relevance_state *)(const void *)region->ranking;
    return adx_millimetres(adx_key_metres(region->space, distance_key) + age_s * r->speed_m_s);
}

/* Without a cell, nothing is known of the ages in a box. */
static uint64_t bound(const adx_region *region, const adx_box *box, const adx_cell *cell, adx_key_kind kind)
{
    uint64_t distance_key = adx_key(region->space, &region->origin, box, kind);
    if (kind != ADX_FARTHEST) {
        uint64_t key = key_of(region, distance_key, cell ? cell->least_age_s : 0);
        return key - ADX_MIN(key, ROUNDING_MM);
    }
    if (!cell || cell->young_age_s == ADX_NEVER)
        return ADX_ANY_KEY;
    return key_of(region, distance_key, cell->young_age_s) + ROUNDING_MM;
}

static uint64_t radius(const adx_region *region)
{
    return adx_key_of_metres(region->space, ((double)region->reach + ROUNDING_MM) / 1e3);
}

/* Only the cell's young objects are known to be within its farthest key. */
static bool admit(adx_search *search, adx_cell *cell)
{
    (void)search;
    cell->span.count = cell->young_age_s == ADX_NEVER ? 0 : ADX_MIN(cell->span.count, ADX_YOUNG_OBJECTS);
    return true;
}

static void score(adx_search *search, const adx_candidate *candidate)
{
    const adx_region *region = &search->region;
    adx_box spot = adx_box_at(candidate->position);
    ADX_ASSERT(candidate->placement == ADX_IN_LEAF);
    if (!adx_region_meets(region, &spot))
        return;
    uint64_t distance_key = adx_key(region->space, &region->origin, &spot, ADX_EXACT);
    uint64_t key = key_of(region, distance_key, adx_age_unpack(candidate->age));
    if (key <= region->reach)
        adx_query_keep(adx_search_query(search), candidate, key);
}

static bool aim(adx_search *search)
{
    return search->format && search->format->moving;
}

static const adx_ranker ranker = {.aim = aim,
                                  .bound = bound,
                                  .radius = radius,
                                  .admit = admit,
                                  .score = score,
                                  .threshold = adx_threshold_at_kth,
                                  .finish = adx_finish_at_kth};

airdex_status airdex_query_rank_by_relevance(airdex_query *query, double lifetime_s, double travel_speed_m_s)
{
    airdex_status status;
    bool is_in_range = lifetime_s > 0 && travel_speed_m_s >= SLOWEST_M_S && travel_speed_m_s <= FASTEST_M_S;
    if (adx_query_settings_of(query)->kind != AIRDEX_NEAREST || !is_in_range)
        return AIRDEX_BAD_CALL;
    relevance_state *r = adx_query_add_ranker(query, &ranker, sizeof *r, &status);
    if (!r)
        return status;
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
    const relevance_state *r = adx_result_ranking(query, &ranker, result);
    if (!r)
        return false;
    uint32_t age_s = adx_age_unpack(adx_result_entry(result)->age);
    *relevance = exponential(-(age_s + result->distance_m / r->speed_m_s) / r->lifetime_s);
    return true;
}
