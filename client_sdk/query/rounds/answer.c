/* Finishing an answer. */
#include "client_sdk/query/state.h"
#include "index_formats/search/annex.h"

static void clip_unknown(airdex_query *query)
{
    adx_boxes *unknown = &query->found.unknown;
    for (uint32_t i = unknown->count; i-- > 0;) {
        adx_box parts[2];
        unsigned count = adx_region_clip(&query->search.region, &unknown->boxes[i], parts);
        if (count == 0)
            parts[0] = unknown->boxes[--unknown->count];
        unknown->boxes[i] = parts[0];
        if (count == 2)
            adx_boxes_add(unknown, &parts[1]);
    }
}

void adx_query_settle(airdex_query *query)
{
    adx_results_sort(&query->found.results, adx_by_key);
    const adx_ranker *ranker = adx_ranker_of(&query->search);
    if (query->is_on_air && ranker->finish)
        ranker->finish(&query->search);
    if (!query->is_on_air && query->has_searched)
        adx_query_all_unknown(query, AIRDEX_NOT_ON_AIR);
    if (query->has_searched)
        adx_coverage_outside(&query->search);
    clip_unknown(query);
}

/* Details are no part of what a complete answer promises. */
static unsigned lacks_besides_details(const airdex_query *query)
{
    const adx_results *results = &query->found.results;
    unsigned lacks = query->found.unknown.count > 0 ? AIRDEX_LACKS_RESULTS : 0;
    if (query->settings.record_room == 0 || query->leaves_records)
        return lacks;
    for (uint32_t i = 0; i < results->count; i++) {
        const adx_entry *entry = adx_results_at(results, i);
        if (entry->state != ADX_WHOLE)
            lacks |= entry->state == ADX_TRUNCATED ? AIRDEX_LACKS_ATTRIBUTES : AIRDEX_LACKS_RECORDS;
    }
    return lacks;
}

unsigned airdex_query_lacks(const airdex_query *query)
{
    const adx_results *results = &query->found.results;
    unsigned lacks = lacks_besides_details(query);
    for (uint32_t i = 0; i < results->count; i++)
        if (adx_results_at(results, i)->lacks_details)
            lacks |= AIRDEX_LACKS_ATTRIBUTES;
    return lacks;
}

static airdex_status status_of(const airdex_query *query)
{
    airdex_status status = query->found.status;
    unsigned lacks = lacks_besides_details(query);
    if (lacks == 0)
        return AIRDEX_OK;
    bool is_of_results_only = status == AIRDEX_UNCOVERED || status == AIRDEX_SLOW_LANE;
    if (status != AIRDEX_OK && (!is_of_results_only || lacks == AIRDEX_LACKS_RESULTS))
        return status;
    bool had_no_room = lacks != AIRDEX_LACKS_RESULTS && query->settings.record_room < ADX_STRIDE_MIN;
    return had_no_room ? AIRDEX_SHORT_MEMORY : AIRDEX_UNHEARD;
}

uint32_t adx_query_latency(const airdex_query *query)
{
    const adx_link *link = adx_link_of(query);
    return adx_link_slots_between(link, query->asked, adx_link_now(link));
}

void adx_answer_of(const airdex_query *query, airdex_answer *answer)
{
    const adx_findings *found = &query->found;
    uint32_t unindexed = query->unindexed + query->guard;
    for (uint32_t i = 0; i < found->results.count; i++)
        unindexed += adx_entry_record_buckets(&found->results.entries[i]);
    answer->time_ms = found->time_ms;
    answer->cycle = found->cycle;
    answer->results = query->sink ? 0 : found->results.count;
    answer->left = query->monitor.left;
    answer->unknown = found->unknown.count;
    answer->count = query->sink ? found->count : found->results.count;
    answer->absent_categories = found->absent_categories;
    answer->cost.tuning = query->tuning;
    answer->cost.index_tuning = query->tuning - ADX_MIN(unindexed, query->tuning);
    answer->cost.guard = query->guard;
    answer->cost.latency = adx_query_latency(query);
    answer->status = status_of(query);
}

/* The search's `ahead_ms` counts from the edition's time, which is earlier than its cycle's if the edition has stood.
 */
adx_moment adx_query_answer_moment(const airdex_query *query)
{
    const adx_link *link = adx_link_of(query);
    uint32_t cycle_ms = (uint32_t)adx_divide(link->header.slot_ns * link->header.layout.slots, 1000000);
    uint32_t lead_ms = query->search.ahead_ms - (query->found.cycle - link->edition_cycle) * cycle_ms;
    return adx_link_into_cycle(link, (link->cycle_tag - query->found.cycle) % ADX_CYCLE_TAGS, lead_ms);
}

bool airdex_query_answer_tick(const airdex_query *query, uint32_t *tick)
{
    if (!adx_query_has_answer(query) || query->is_merged || !query->has_searched || !query->search.format->moving)
        return false;
    *tick = adx_moment_tick(adx_query_answer_moment(query));
    return true;
}
