/* What becomes of the objects that a format offers. */
#include "client_sdk/query/query.h"

static airdex_query *query_of(adx_search *search)
{
    return (airdex_query *)search;
}

static bool is_admitted(const airdex_query *query, const adx_box *box)
{
    return !query->hooks || !query->hooks->admits || query->hooks->admits(query, box);
}

static bool needs(adx_search *search, const adx_box *box)
{
    const airdex_query *query = query_of(search);
    return is_admitted(query, box) && !(query->carrying && adx_monitor_knows(query, box));
}

void adx_gather_unknown(airdex_query *query, const adx_box *box, airdex_status why)
{
    adx_box parts[2];
    for (unsigned i = 0, count = adx_region_clip(&query->search.region, box, parts); i < count; i++) {
        if (!is_admitted(query, &parts[i]))
            continue;
        adx_boxes_add(&query->unknown, &parts[i]);
        if (query->status == AIRDEX_OK || query->status == AIRDEX_UNCOVERED)
            query->status = (uint8_t)why;
    }
}

static void unknown(adx_search *search, const adx_box *box)
{
    adx_gather_unknown(query_of(search), box,
                       search->span_count + 1 < search->span_capacity ? AIRDEX_UNCOVERED : AIRDEX_SHORT_MEMORY);
}

void adx_gather_drop(airdex_query *query, uint32_t index)
{
    query->pending -= adx_results_at(&query->results, index)->state == ADX_PENDING;
    adx_results_remove(&query->results, index);
}

static void drop_beyond_reach(airdex_query *query)
{
    for (uint32_t i = query->results.count; i-- > 0;)
        if (adx_results_at(&query->results, i)->key > query->search.region.reach)
            adx_gather_drop(query, i);
}

/* How many objects are sure to have a key of `limit` or less. The frontier's counts may include carried entries, or
 * after a merge any entry, and so are added only to those that they cannot. */
static uint64_t proven_within(const airdex_query *query, const adx_results *results, uint64_t limit, uint64_t *greatest)
{
    const adx_search *search = &query->search;
    uint64_t held = 0;
    uint64_t counted = 0;
    *greatest = 0;
    for (uint32_t i = 0; i < results->count; i++) {
        const adx_entry *entry = adx_results_at(results, i);
        if (entry->key > limit || (results == &query->results ? entry->unverified : entry->stale))
            continue;
        held++;
        counted += results != &query->results || (!entry->carried && !search->merged);
        *greatest = ADX_MAX(*greatest, entry->key);
    }
    for (uint32_t i = 0; i < search->span_count; i++) {
        uint64_t far = adx_coarse_ceiling(search->spans[i].far);
        if (search->spans[i].count > 0 && far <= limit) {
            counted += search->spans[i].count;
            *greatest = ADX_MAX(*greatest, far);
        }
    }
    return ADX_MAX(held, counted);
}

void adx_gather_bound(airdex_query *query, const adx_results *results)
{
    adx_region *region = &query->search.region;
    uint64_t high;
    uint64_t low = 0;
    if (region->reach == 0 || proven_within(query, results, region->reach - 1, &high) < query->k)
        return;
    /* Every other step tries just below the best so far, which is usually the end of it. */
    for (bool halve = false; low < high; halve = !halve) {
        uint64_t limit = halve ? low + (high - low) / 2 : high - 1;
        uint64_t greatest;
        if (proven_within(query, results, limit, &greatest) >= query->k)
            high = greatest;
        else
            low = limit + 1;
    }
    adx_region_shrink(region, high);
}

static void tighten(adx_search *search)
{
    airdex_query *query = query_of(search);
    if (query->k == 0 || query->phase != ADX_SEARCHING || (query->filter && !query->loose))
        return;
    query->loose = false;
    adx_gather_bound(query, &query->results);
    drop_beyond_reach(query);
}

/* The results are full. Turns away the farthest object, and returns whether that leaves room for this one. */
static bool displace(airdex_query *query, const adx_entry *entry)
{
    adx_results *results = &query->results;
    adx_region *region = &query->search.region;
    const adx_entry *farthest = entry;
    uint32_t index = results->count;
    uint32_t sure = !entry->unverified;
    for (uint32_t i = 0; i < results->count; i++) {
        const adx_entry *other = adx_results_at(results, i);
        sure += !other->unverified;
        if (adx_by_key(results, other, farthest) > 0) {
            farthest = other;
            index = i;
        }
    }
    adx_box spot = adx_box_at(farthest->at);
    uint64_t key = farthest->key;
    bool needless = sure - !farthest->unverified >= query->k || key > region->reach;
    if (index < results->count)
        adx_gather_drop(query, index);
    query->tie = ADX_MIN(query->tie, key);
    if (!needless && query->filter && key <= query->floor) {
        adx_gather_unknown(query, &spot, AIRDEX_SHORT_MEMORY);
    } else if (!needless && query->filter) {
        /* Room will come free again, and must not go to a later object at the same distance. */
        query->cut = true;
        adx_region_shrink(region, key - 1);
        drop_beyond_reach(query);
    } else {
        query->cut = query->cut || !needless;
        region->reach = ADX_MIN(region->reach, key + (key < ADX_ANY_KEY));
    }
    return results->count < results->capacity && entry->key <= region->reach;
}

static bool is_held(const adx_results *results, uint32_t index, const adx_entry *entry)
{
    return index < results->count && adx_by_ordinal(results, adx_results_at(results, index), entry) == 0;
}

static void offer(adx_search *search, const adx_candidate *candidate)
{
    airdex_query *query = query_of(search);
    adx_results *results = &query->results;
    adx_box spot = adx_box_at(candidate->position);
    uint64_t key;
    if (!adx_region_has(&search->region, candidate->position, &key) || key < query->floor || !needs(search, &spot))
        return;
    bool unverified = query->filter && !candidate->verified;
    if (query->sink && !unverified) {
        query->sink->take(query, candidate);
        return;
    }
    adx_entry entry = adx_entry_of(candidate, key);
    entry.unverified = unverified;
    uint32_t index = adx_results_find(results, &entry, adx_by_ordinal);
    if (is_held(results, index, &entry))
        return;
    if ((unverified && results->stride == 0) || (results->count == results->capacity && query->k == 0)) {
        adx_gather_unknown(query, &spot, AIRDEX_SHORT_MEMORY);
        return;
    }
    if (results->count == results->capacity) {
        if (!displace(query, &entry))
            return;
        index = adx_results_find(results, &entry, adx_by_ordinal);
    }
    entry.state = results->stride > 0 && (unverified || !query->positions_only) ? ADX_PENDING : ADX_MISSING;
    adx_entry *held = adx_results_insert(results, index, &entry);
    if (held->state == ADX_PENDING && query->relation != ADX_UNRELATED)
        adx_monitor_reuse(query, candidate, held);
    query->pending += held->state == ADX_PENDING;
    query->loose = query->loose || !held->unverified;
}

static bool absorb(adx_search *search, const adx_box *box, uint32_t count)
{
    airdex_query *query = query_of(search);
    return query->sink && query->sink->absorb && search->counts_hold && adx_region_holds(&search->region, box) &&
           query->sink->absorb(query, box, count);
}

static void changed(adx_search *search, const adx_box *box)
{
    adx_monitor_changed(query_of(search), box);
}

const adx_searcher adx_gatherer = {
    .offer = offer, .needs = needs, .absorb = absorb, .unknown = unknown, .changed = changed, .tighten = tighten};
