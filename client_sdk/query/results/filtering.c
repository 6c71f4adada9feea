/* The parts of a search that only a filter needs. They are reached through the filter, so that a device without one
 * does not link them.
 *
 * Where the index cannot tell an object's categories, its entry is unverified until its record has been heard. */
#include "client_sdk/query/state.h"

#include <string.h>

static void turn_away(airdex_query *query, const adx_entry *entry)
{
    if (entry->key <= query->filter->least_key) {
        adx_gather_unknown_at(query, entry->at, AIRDEX_SHORT_MEMORY);
        return;
    }
    /* Room will come free again, and must not go to a later object at the same distance. */
    query->reach_limited = true;
    adx_region_shrink(&query->search.region, entry->key - 1);
    adx_query_drop_distant(query);
}

/* The categories are a record's second field. */
static bool has_categories(const adx_entry *entry, const uint8_t *record)
{
    if (entry->state == ADX_TRUNCATED)
        return memchr(record, 0, entry->size - 1U) != NULL;
    return entry->state == ADX_WHOLE;
}

static bool judge(airdex_query *query, adx_entry *entry, airdex_status why)
{
    const uint8_t *record = adx_results_record(&query->found.results, entry);
    if (!has_categories(entry, record)) {
        adx_gather_unknown_at(query, entry->at, why);
        return false;
    }
    const adx_categories *wanted = &query->filter->categories;
    size_t id_size = strlen((const char *)record) + 1;
    if (id_size >= entry->size || !wanted->has_any(wanted, (const char *)record + id_size))
        return false;
    entry->unverified = false;
    query->may_tighten = true;
    if (query->sink) {
        query->sink->take(query, &(adx_candidate){.position = entry->at});
        return false;
    }
    if (entry->state == ADX_TRUNCATED)
        query->found.status = AIRDEX_SHORT_MEMORY;
    return true;
}

/* The nearest objects that there was room for may all have failed the filter. A snapshot then goes on beyond them. */
static bool widen(airdex_query *query)
{
    const adx_results *results = &query->found.results;
    adx_region *region = &query->search.region;
    bool has_enough = results->count >= ADX_MIN(query->settings.k, results->capacity);
    if (!query->reach_limited || query->settings.follow || has_enough || region->reach < query->filter->least_key)
        return false;
    query->filter->least_key = region->reach + 1;
    query->reach_limited = false;
    query->tie_key = ADX_ANY_KEY;
    adx_region_open(region);
    return true;
}

static void drop_unverified(airdex_query *query)
{
    const adx_results *results = &query->found.results;
    for (uint32_t i = results->count; i-- > 0;) {
        const adx_entry *entry = adx_results_at(results, i);
        if (!entry->unverified)
            continue;
        adx_gather_unknown_at(query, entry->at, AIRDEX_UNHEARD);
        adx_query_drop_result(query, i);
    }
}

adx_filter *adx_query_add_filter(airdex_query *query, size_t size, airdex_status *status)
{
    static const struct adx_filtering filtering = {turn_away, judge, widen, drop_unverified};
    bool streams = query->sink && query->sink->recorded;
    adx_filter *filter = adx_query_add_feature(query, size, !query->filter && !streams, status);
    if (filter) {
        filter->filtering = &filtering;
        query->filter = filter;
    }
    return filter;
}
