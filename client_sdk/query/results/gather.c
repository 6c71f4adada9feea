/* What becomes of the objects that a format offers. */
#include "client_sdk/query/state.h"

static bool is_admitted(const airdex_query *query, const adx_box *box)
{
    return !query->hooks || !query->hooks->admits || query->hooks->admits(query, box);
}

static bool needs(adx_search *search, const adx_box *box)
{
    const airdex_query *query = adx_search_query(search);
    if (!query->is_on_air || !is_admitted(query, box))
        return false;
    return !query->is_carrying || !adx_monitor_knows(query, box);
}

/* Any other cause outranks a gap in the coverage, since the caller may be able to mend it. Neither such a gap nor the
 * slow lane may be named for the other, since each says that it is the only cause. */
static airdex_status joint_cause(airdex_status first, airdex_status next)
{
    if (first == AIRDEX_OK || first == next)
        return next;
    if (first != AIRDEX_UNCOVERED && first != AIRDEX_SLOW_LANE)
        return first;
    return next == AIRDEX_UNCOVERED || next == AIRDEX_SLOW_LANE ? AIRDEX_UNHEARD : next;
}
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
        found->status = joint_cause(found->status, why);
    }
}

void adx_gather_unknown_at(airdex_query *query, adx_point at, airdex_status why)
{
    adx_box spot = adx_box_at(at);
    adx_query_add_unknown(query, &spot, why);
}

void adx_query_all_unknown(airdex_query *query, airdex_status why)
{
    adx_box all = adx_space_all(query->search.region.space);
    adx_query_add_unknown(query, &all, why);
}

/* The search gives a box up either because the station does not cover it, or because the frontier is full. */
static void give_up(adx_search *search, const adx_box *box)
{
    bool is_full = search->span_count + 1 >= search->span_capacity;
    adx_query_add_unknown(adx_search_query(search), box, is_full ? AIRDEX_SHORT_MEMORY : AIRDEX_UNCOVERED);
}

void adx_query_drop_result(airdex_query *query, uint32_t index)
{
    if (adx_results_at(&query->found.results, index)->state == ADX_PENDING)
        query->found.awaited_records--;
    adx_results_remove(&query->found.results, index);
}

void adx_query_drop_distant(airdex_query *query)
{
    for (uint32_t i = query->found.results.count; i-- > 0;)
        if (adx_results_at(&query->found.results, i)->key > query->search.region.reach)
            adx_query_drop_result(query, i);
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
static adx_entry *add_result(airdex_query *query, const adx_candidate *candidate, adx_entry *entry)
{
    adx_results *results = &query->found.results;
    uint32_t index = adx_results_find(results, entry, adx_by_ordinal);
    if (index < results->count && adx_by_ordinal(results, adx_results_at(results, index), entry) == 0)
        return NULL;
    bool is_full = results->count == results->capacity;
    if ((entry->unverified && results->stride == 0) || (is_full && query->search.k == 0)) {
        adx_gather_unknown_at(query, entry->at, AIRDEX_SHORT_MEMORY);
        return NULL;
    }
    if (is_full) {
        if (!displace(query, entry))
            return NULL;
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
    return kept;
}

bool adx_query_leaves_out(airdex_query *query, const adx_candidate *candidate)
{
    const adx_sieve *sieve = query->settings.variant->sieve;
    return sieve && sieve->leaves_out(sieve, query, candidate);
}

adx_entry *adx_query_keep(airdex_query *query, const adx_candidate *candidate, uint64_t key)
{
    ADX_ASSERT(key <= query->search.region.reach);
    if (query->filter && key < query->filter->least_key)
        return NULL;
    adx_box spot = adx_box_at(candidate->position);
    if (!needs(&query->search, &spot) || adx_query_leaves_out(query, candidate))
        return NULL;
    adx_entry entry = adx_entry_of(candidate, key);
    entry.unverified = query->filter && !candidate->verified;
    if (!query->sink || entry.unverified)
        return add_result(query, candidate, &entry);
    query->sink->take(query, candidate);
    return NULL;
}

bool adx_query_threshold_is_due(const airdex_query *query)
{
    /* Results beyond twice k are a surplus, and each doubling of it doubles the buckets in between. A filter's
     * unverified entries are no ties, and each may cost a record, so there the surplus must be much larger. */
    enum { FREE_SURPLUS_BITS = 8, FREE_FILTERED_SURPLUS_BITS = 13 };
    unsigned free_bits = query->filter ? FREE_FILTERED_SURPLUS_BITS : FREE_SURPLUS_BITS;
    uint32_t count = query->found.results.count;
    uint32_t surplus = count - ADX_MIN(count, 2 * ADX_MIN(query->settings.k, count));
    uint32_t interval = 1U << adx_width32(surplus >> free_bits);
    return query->tuning % interval == 0;
}

static void changed(adx_search *search, const adx_box *box)
{
    adx_monitor_changed(adx_search_query(search), box);
}

const adx_searcher adx_gatherer = {.needs = needs, .unknown = give_up, .changed = changed};
