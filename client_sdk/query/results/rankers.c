/* The first two rankers: the k nearest objects, and all objects in a range. For both, a key is the distance. */
#include "client_sdk/query/state.h"

void adx_score_by_position(adx_search *search, const adx_candidate *candidate)
{
    uint64_t key;
    if (adx_region_has(&search->region, candidate->position, &key))
        adx_query_keep(adx_search_query(search), candidate, key);
}

/* Whether k objects are sure to have a key of `limit` or less. If so, `*greatest` is a key that they do not pass. The
 * frontier's counts may include carried entries, or after a merge any entry, so they are added only to the others. */
static bool proves_k_within(const airdex_query *query, const adx_results *results, uint64_t limit, uint64_t *greatest)
{
    const adx_search *search = &query->search;
    bool are_previous = results != &query->found.results;
    uint32_t held = 0;
    uint32_t counted = 0;
    uint64_t farthest = 0;
    for (uint32_t i = 0; i < results->count; i++) {
        const adx_entry *entry = adx_results_at(results, i);
        if (entry->key > limit || entry->unverified || entry->outdated)
            continue;
        held++;
        if (are_previous || (!entry->carried && !search->merged))
            counted++;
        farthest = ADX_MAX(farthest, entry->key);
    }
    for (const adx_span *span = search->spans; span < search->spans + search->span_count; span++) {
        uint64_t far = adx_coarse_ceiling(span->far);
        if (span->count == 0 || far > limit)
            continue;
        counted += span->count;
        farthest = ADX_MAX(farthest, far);
    }
    if (ADX_MAX(held, counted) < search->k)
        return false;
    *greatest = farthest;
    return true;
}

void adx_bound_at_kth(airdex_query *query, const adx_results *results)
{
    adx_region *region = &query->search.region;
    uint64_t high = region->reach;
    uint64_t low = 0;
    if (high == 0 || !proves_k_within(query, results, high - 1, &high))
        return;
    /* Every other step tries just below the best so far, which is usually the end of it. */
    for (bool halves = false; low < high; halves = !halves) {
        uint64_t limit = halves ? low + (high - low) / 2 : high - 1;
        if (!proves_k_within(query, results, limit, &high))
            low = limit + 1;
    }
    adx_search_lower_reach(&query->search, high);
}

void adx_threshold_at_kth(adx_search *search, bool is_mid_bucket)
{
    airdex_query *query = adx_search_query(search);
    (void)is_mid_bucket;
    if (search->k == 0 || query->state != ADX_QUERY_SEARCHING || !adx_query_threshold_is_due(query))
        return;
    /* With a filter, only a verified object lowers the reach, unless a moving format's directory has categories. */
    if (query->filter && !query->may_tighten && !search->format->moving)
        return;
    query->may_tighten = false;
    adx_bound_at_kth(query, &query->found.results);
    adx_query_drop_distant(query);
}

void adx_finish_at_kth(adx_search *search)
{
    airdex_query *query = adx_search_query(search);
    adx_results *results = &query->found.results;
    adx_region *region = &search->region;
    uint32_t k = search->k;
    ADX_ASSERT(k > 0);
    if (results->count > k) {
        query->tie_key = ADX_MIN(query->tie_key, results->entries[k].key);
        adx_results_truncate(results, k);
    }
    if (results->count == k) {
        region->reach = results->entries[k - 1].key;
        adx_region_fit_bounds(region);
    } else if (query->reach_limited) {
        adx_region_open(region);
        adx_query_all_unknown(query, AIRDEX_SHORT_MEMORY);
    }
}

/* A sink may count the objects of a span that lies wholly in the range, without hearing them. */
static bool absorb_into_sink(adx_search *search, const adx_span *span, uint32_t count)
{
    airdex_query *query = adx_search_query(search);
    if (!query->sink || !query->sink->absorb || !search->counts_hold)
        return false;
    return adx_region_holds(&search->region, &span->box) && query->sink->absorb(query, &span->box, count);
}

static const adx_ranker nearest = {.score = adx_score_by_position,
                                   .threshold = adx_threshold_at_kth,
                                   .finish = adx_finish_at_kth,
                                   .goes_by_position = true};
static const adx_ranker range = {.absorb = absorb_into_sink, .score = adx_score_by_position, .goes_by_position = true};

const adx_ranking adx_ranking_of_nearest = {&nearest};
const adx_ranking adx_ranking_of_range = {&range};
