/* Objects that may not be there, after Dai, Yiu, Mamoulis, Tao and Vaitis. An object is the nearest if it is there
 * and no nearer object is. */
#include "client_sdk/query/query.h"

/* A product of confidences that equals the threshold on paper must not miss it by rounding. */
#define TOLERANCE (1 - 1e-12)
#define WHOLE_PROBABILITY 4294967295.0

typedef struct {
    adx_ranking ranking;
    double least;
    uint64_t proven_reach; /* Nothing beyond it can reach the threshold. */
    uint8_t greatest;      /* Of all the station's confidences. */
} likely_state;

_Static_assert(sizeof(likely_state) <= AIRDEX_FEATURE_SIZE, "AIRDEX_FEATURE_SIZE is too small");

static double probability_of(unsigned confidence)
{
    return (double)ADX_MIN(confidence, ADX_CERTAIN) / ADX_CERTAIN;
}

/* Whether no object with a key above the limit can be probable enough. Each span that lies within the limit has an
 * object with the span's confidence, but after a merge that object may be among the results too. If the k-th result
 * has lowered the reach, the objects beyond it are forgotten, and may have any confidence. So may
 * those of a slow leaf that is lacking, since it has no span. */
static bool is_hopeless_beyond(const adx_search *search, uint64_t limit)
{
    const likely_state *l = adx_search_ranking(search);
    const adx_results *results = adx_search_results(search);
    bool has_others = search->merged || search->region.reach < l->proven_reach || adx_has_slow_lane(search->format);
    unsigned greatest = has_others ? l->greatest : 0;
    double none_nearer = 1;
    for (uint32_t i = 0; i < results->count; i++) {
        const adx_entry *entry = adx_results_at(results, i);
        if (entry->key > limit)
            greatest = ADX_MAX(greatest, entry->confidence);
        else if (!entry->unverified)
            none_nearer *= 1 - probability_of(entry->confidence);
    }
    for (const adx_span *span = search->spans; span < search->spans + search->span_count; span++) {
        if (adx_coarse_ceiling(span->far) > limit)
            greatest = ADX_MAX(greatest, span->confidence);
        else if (span->count > 0 && !search->merged)
            none_nearer *= 1 - probability_of(span->confidence);
    }
    /* What the station does not cover may hold an object that is certain. */
    if (search->header->flags & (ADX_AREA | ADX_UNKNOWN_BOXES))
        greatest = ADX_CERTAIN;
    return none_nearer * probability_of(greatest) < l->least;
}

/* In the middle of a node, its other children may be more likely than any cell so far, so nothing is proven yet. */
static void threshold(adx_search *search, bool is_mid_bucket)
{
    likely_state *l = adx_search_ranking(search);
    adx_threshold_at_kth(search, is_mid_bucket);
    if (search->k == 0 || is_mid_bucket || !adx_query_threshold_is_due(adx_search_query(search)))
        return;
    /* Until the root has been read, its span says nothing of confidences. */
    if (l->greatest == 0 || !is_hopeless_beyond(search, search->region.reach))
        return;
    uint64_t high = search->region.reach;
    for (uint64_t low = 0; low < high;) {
        uint64_t middle = low + (high - low) / 2;
        if (is_hopeless_beyond(search, middle))
            high = middle;
        else
            low = middle + 1;
    }
    l->proven_reach = high;
    adx_search_lower_reach(search, high);
    adx_query_drop_distant(adx_search_query(search));
}

static bool admit(adx_search *search, adx_cell *cell)
{
    likely_state *l = adx_search_ranking(search);
    l->greatest = ADX_MAX(l->greatest, cell->span.confidence);
    return search->k > 0 || probability_of(cell->span.confidence) >= l->least;
}

/* An object that is too unlikely to be the nearest still makes the objects behind it less likely. */
static void score(adx_search *search, const adx_candidate *candidate)
{
    const likely_state *l = adx_search_ranking(search);
    ADX_ASSERT(candidate->placement == ADX_IN_LEAF && candidate->confidence <= ADX_CERTAIN);
    bool matters = search->k > 0 ? candidate->confidence > 0 : probability_of(candidate->confidence) >= l->least;
    if (matters)
        adx_score_by_position(search, candidate);
}

static bool aim(adx_search *search)
{
    likely_state *l = adx_search_ranking(search);
    l->proven_reach = ADX_ANY_KEY;
    l->greatest = 0;
    return adx_moving_traits_of(search->format, search->header).has_confidences;
}

/* The results are nearest first. Afterwards a key's high half holds the rank, and its low half the probability. */
static void finish(adx_search *search)
{
    const likely_state *l = adx_search_ranking(search);
    adx_results *results = adx_search_results(search);
    if (search->k == 0)
        return;
    adx_finish_at_kth(search);
    bool is_cut_short = results->count == search->k && search->region.reach < l->proven_reach;
    double none_nearer = 1;
    uint32_t kept = 0;
    for (uint32_t i = 0; i < results->count; i++) {
        adx_entry entry = results->entries[i];
        double probability = none_nearer * probability_of(entry.confidence);
        none_nearer *= 1 - probability_of(entry.confidence);
        uint64_t halves = (uint64_t)(2 * probability * WHOLE_PROBABILITY);
        entry.key = (uint64_t)kept << 32 | (halves + 1) / 2;
        if (probability >= l->least)
            results->entries[kept++] = entry;
    }
    adx_results_truncate(results, kept);
    if (is_cut_short && none_nearer * probability_of(l->greatest) >= l->least) {
        adx_region_open(&search->region);
        adx_query_all_unknown(adx_search_query(search), AIRDEX_SHORT_MEMORY);
    }
}

static const adx_ranker ranker = {.aim = aim, .admit = admit, .score = score, .threshold = threshold, .finish = finish};

airdex_status airdex_query_likely(airdex_query *query, double least_probability)
{
    airdex_status status;
    if (!(least_probability > 0 && least_probability <= 1))
        return AIRDEX_BAD_CALL;
    likely_state *l = adx_query_add_ranker(query, &ranker, sizeof *l, &status);
    if (!l)
        return status;
    l->least = least_probability * TOLERANCE;
    return AIRDEX_OK;
}

bool airdex_query_probability(const airdex_query *query, const airdex_result *result, double *probability)
{
    if (!adx_result_ranking(query, &ranker, result))
        return false;
    const adx_entry *entry = adx_result_entry(result);
    bool is_nearest = adx_query_settings_of(query)->kind == AIRDEX_NEAREST;
    *probability = is_nearest ? (uint32_t)entry->key / WHOLE_PROBABILITY : probability_of(entry->confidence);
    return true;
}

bool airdex_result_confidence(const airdex_result *result, double *confidence)
{
    const adx_entry *entry = adx_result_entry(result);
    if (!adx_entry_moves(entry))
        return false;
    const adx_link *link = adx_client_link(adx_result_client(result));
    if (!adx_moving_traits_of(link->format, &link->header).has_confidences)
        return false;
    *confidence = probability_of(entry->confidence);
    return true;
}
