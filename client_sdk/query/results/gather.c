/* What becomes of the objects that a format offers. */
#include "client_sdk/query/state.h"

static airdex_query *query_of(adx_search *search)
{
    return (airdex_query *)(void *)((char *)search - offsetof(airdex_query, search));
}

static bool is_admitted(const airdex_query *query, const adx_box *box)
{
    return !query->hooks || !query->hooks->admits || query->hooks->admits(query, box);
}

static bool needs(adx_search *search, const adx_box *box)
{
    const airdex_query *query = query_of(search);
    return is_admitted(query, box) && !(query->is_carrying && adx_monitor_knows(query, box));
}

/* Any other cause outranks a gap in the coverage, since the caller may be able to mend it. */
void adx_query_add_unknown(airdex_query *query, const adx_box *box, airdex_status why)
{
    adx_findings *found = &query->found;
    adx_box parts[2];
    for (unsigned i = 0, count = adx_region_clip(&query->search.region, box, parts); i < count; i++) {
        if (!is_admitted(query, &parts[i]))
            continue;
        if (why == AIRDEX_SHORT_MEMORY)
            adx_boxes_add_nearby(&found->unknown, &parts[i]);
        else
            adx_boxes_add(&found->unknown, &parts[i]);
        if (found->status == AIRDEX_OK || found->status == AIRDEX_UNCOVERED)
            found->status = why;
    }
}

void adx_gather_unknown_at(airdex_query *query, adx_point at, airdex_status why)
{
    adx_box spot = adx_box_at(at);
    adx_query_add_unknown(query, &spot, why);
}

void adx_gather_all_unknown(airdex_query *query, airdex_status why)
{
    adx_box all = adx_space_all(query->search.region.space);
    adx_query_add_unknown(query, &all, why);
}

/* The search gives a box up either because the station does not cover it, or because the frontier is full. */
static void give_up(adx_search *search, const adx_box *box)
{
    bool is_full = search->span_count + 1 >= search->span_capacity;
    adx_query_add_unknown(query_of(search), box, is_full ? AIRDEX_SHORT_MEMORY : AIRDEX_UNCOVERED);
}

void adx_query_drop_result(airdex_query *query, uint32_t index)
{
    if (adx_results_at(&query->found.results, index)->state == ADX_PENDING)
        query->found.awaited_records--;
    adx_results_remove(&query->found.results, index);
}

void adx_gather_drop_distant(airdex_query *query)
{
    for (uint32_t i = query->found.results.count; i-- > 0;)
        if (adx_results_at(&query->found.results, i)->key > query->search.region.reach)
            adx_query_drop_result(query, i);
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

void adx_gather_bound(airdex_query *query, const adx_results *results)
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

static void tighten(adx_search *search)
{
    airdex_query *query = query_of(search);
    if (search->k == 0 || query->state != ADX_QUERY_SEARCHING ||
        (query->filter && !query->may_tighten && !search->format->moves))
        return;
    query->may_tighten = false;
    adx_gather_bound(query, &query->found.results);
    adx_gather_drop_distant(query);
}

/* The results of a kNN query are full. This turns away the farthest object, which may be the newcomer, and returns
 * whether the newcomer is then to be kept. */
static bool displace(airdex_query *query, const adx_entry *newcomer)
{
    adx_results *results = &query->found.results;
    adx_region *region = &query->search.region;
    adx_entry farthest = *newcomer;
    uint32_t index = results->count;
    uint32_t verified = !newcomer->unverified;
    for (uint32_t i = 0; i < results->count; i++) {
        const adx_entry *other = adx_results_at(results, i);
        verified += !other->unverified;
        if (adx_by_key(results, other, &farthest) > 0) {
            farthest = *other;
            index = i;
        }
    }
    bool may_be_needed = verified - !farthest.unverified < query->search.k && farthest.key <= region->reach;
    if (index < results->count)
        adx_query_drop_result(query, index);
    query->tie_key = ADX_MIN(query->tie_key, farthest.key);
    if (may_be_needed && query->filter) {
        query->filter->filtering->turn_away(query, &farthest);
    } else {
        query->reach_limited |= may_be_needed;
        if (farthest.key < region->reach)
            region->reach = farthest.key + 1;
    }
    return results->count < results->capacity && newcomer->key <= region->reach;
}

/* Puts a new entry among the results, or else notes that there was no room for it. */
static void keep(airdex_query *query, const adx_candidate *candidate, adx_entry *entry)
{
    adx_results *results = &query->found.results;
    uint32_t index = adx_results_find(results, entry, adx_by_ordinal);
    if (index < results->count && adx_by_ordinal(results, adx_results_at(results, index), entry) == 0)
        return;
    bool is_full = results->count == results->capacity;
    if ((entry->unverified && results->stride == 0) || (is_full && query->search.k == 0)) {
        adx_gather_unknown_at(query, entry->at, AIRDEX_SHORT_MEMORY);
        return;
    }
    if (is_full) {
        if (!displace(query, entry))
            return;
        index = adx_results_find(results, entry, adx_by_ordinal);
    }
    adx_entry *kept = adx_results_insert(results, index, entry);
    if (results->stride > 0 && kept->placement == ADX_IN_LEAF)
        adx_query_spell_record(query, candidate, kept);
    else if (results->stride == 0 || (query->leaves_records && !kept->unverified))
        kept->state = ADX_MISSING;
    if (kept->state == ADX_PENDING && query->relation != ADX_UNRELATED)
        adx_monitor_reuse(query, candidate, kept);
    if (kept->state == ADX_PENDING)
        query->found.awaited_records++;
    if (!kept->unverified)
        query->may_tighten = true;
}

static void offer(adx_search *search, const adx_candidate *candidate)
{
    airdex_query *query = query_of(search);
    uint64_t key;
    if (!adx_region_has(&search->region, candidate->position, &key))
        return;
    if (query->filter && key < query->filter->least_key)
        return;
    adx_box spot = adx_box_at(candidate->position);
    if (!needs(search, &spot))
        return;
    adx_entry entry = adx_entry_of(candidate, key);
    entry.unverified = query->filter && !candidate->verified;
    if (query->sink && !entry.unverified)
        query->sink->take(query, candidate);
    else
        keep(query, candidate, &entry);
}

static bool absorb(adx_search *search, const adx_box *box, uint32_t count)
{
    airdex_query *query = query_of(search);
    if (!query->sink || !query->sink->absorb || !search->counts_hold)
        return false;
    return adx_region_holds(&search->region, box) && query->sink->absorb(query, box, count);
}

static void changed(adx_search *search, const adx_box *box)
{
    adx_monitor_changed(query_of(search), box);
}

const adx_searcher adx_gatherer = {
    .offer = offer, .needs = needs, .absorb = absorb, .unknown = give_up, .changed = changed, .tighten = tighten};
