/* What features use to join a query, and to reach its parts. */
#include "client_sdk/query/state.h"

#include <string.h>

const adx_query_settings *adx_query_settings_of(const airdex_query *query)
{
    return &query->settings;
}

adx_findings *adx_query_findings(const airdex_query *query)
{
    return (adx_findings *)&query->found;
}

adx_search *adx_query_search(const airdex_query *query)
{
    return (adx_search *)&query->search;
}

adx_region *adx_query_region(const airdex_query *query)
{
    return (adx_region *)&query->search.region;
}

adx_link *adx_query_link(const airdex_query *query)
{
    return query->client ? adx_link_of(query) : NULL;
}

adx_filter *adx_query_filter(const airdex_query *query)
{
    return query->filter;
}

adx_sink *adx_query_sink(const airdex_query *query)
{
    return query->sink;
}

adx_hooks *adx_query_hooks(const airdex_query *query)
{
    return query->hooks;
}

airdex_query *adx_search_query(const adx_search *search)
{
    return (airdex_query *)(void *)((char *)search - offsetof(airdex_query, search));
}

const adx_search *adx_region_search(const adx_region *region)
{
    return (const adx_search *)(const void *)((const char *)region - offsetof(adx_search, region));
}

void *adx_query_ranking(const airdex_query *query, const adx_ranker *ranker)
{
    return adx_ranker_of(&query->search) == ranker ? adx_search_ranking(&query->search) : NULL;
}

const void *adx_result_ranking(const airdex_query *query, const adx_ranker *ranker, const airdex_result *result)
{
    const adx_results *results = &query->found.results;
    uintptr_t offset = (uintptr_t)adx_result_entry(result) - (uintptr_t)results->entries;
    if (!adx_query_has_answer(query) || offset / sizeof(adx_entry) >= results->count)
        return NULL;
    return adx_query_ranking(query, ranker);
}

bool adx_query_has_round(const airdex_query *query)
{
    return adx_query_is_in_round(query);
}

size_t adx_query_spare_bytes(const airdex_query *query)
{
    return query->work_size - ADX_WORK_MIN;
}

void *adx_query_reserve_untouched(airdex_query *query, size_t size)
{
    ADX_ASSERT(!query->client);
    size = (size + 7) / 8 * 8;
    if (size > adx_query_spare_bytes(query))
        return NULL;
    query->search.cache += size;
    query->work_size -= size;
    return query->search.cache - size;
}

void *adx_query_reserve(airdex_query *query, size_t size)
{
    void *reserved = adx_query_reserve_untouched(query, size);
    return reserved ? memset(reserved, 0, size) : NULL;
}

/* Every feature takes the same amount on every machine, so that all are left with the same working memory. */
void *adx_query_add_feature(airdex_query *query, size_t size, bool suits, airdex_status *status)
{
    ADX_ASSERT(size <= AIRDEX_FEATURE_SIZE);
    *status = AIRDEX_BAD_CALL;
    if (!suits || query->client)
        return NULL;
    void *state = adx_query_reserve(query, AIRDEX_FEATURE_SIZE);
    *status = state ? AIRDEX_OK : AIRDEX_SHORT_MEMORY;
    return state;
}

adx_sink *adx_query_add_sink(airdex_query *query, size_t size, airdex_status *status)
{
    adx_sink *sink =
        adx_query_add_feature(query, size, query->settings.k == 0 && !adx_query_has_main_feature(query), status);
    if (sink)
        query->sink = sink;
    return sink;
}

airdex_status adx_query_check_ranker(const airdex_query *query, size_t more)
{
    if (query->client || adx_query_has_main_feature(query))
        return AIRDEX_BAD_CALL;
    return adx_query_spare_bytes(query) < AIRDEX_FEATURE_SIZE + more ? AIRDEX_SHORT_MEMORY : AIRDEX_OK;
}

void *adx_query_add_ranker(airdex_query *query, const adx_ranker *ranker, size_t size, airdex_status *status)
{
    ADX_ASSERT(ranker->score && !ranker->bound == !ranker->radius);
    adx_ranking *ranking = adx_query_add_feature(query, size, !adx_query_has_main_feature(query), status);
    if (!ranking)
        return NULL;
    ranking->ranker = ranker;
    query->search.region.ranking = ranking;
    query->has_own_ranker = true;
    return ranking;
}

void adx_query_redirect_answers(airdex_query *query,
                                void (*answered)(void *context, airdex_query *query, const airdex_answer *answer))
{
    query->settings.answered = answered;
}

void adx_query_widen(airdex_query *query, double metres)
{
    query->settings.size_m += metres;
}

void adx_query_await_record(airdex_query *query, uint32_t index, const adx_entry *entry)
{
    ADX_ASSERT(entry->state == ADX_PENDING);
    adx_results_insert(&query->found.results, index, entry);
    query->found.awaited_records++;
}

uint32_t adx_query_last_cycle(const airdex_query *query)
{
    return query->last_cycle;
}

void adx_query_aim_again(airdex_query *query)
{
    adx_query_aim(query, query->cycles + (query->last_cycle - query->found.cycle));
}

void adx_query_ask_for_next_cycle(airdex_query *query)
{
    adx_query_reset(query, query->client);
    adx_query_enlist(query, ADX_ON_ASK);
    adx_query_on(query, ADX_ON_DEFER);
    adx_query_plan_first(query);
}

void adx_query_resume_with(airdex_query *query, const airdex_query *leader)
{
    if (query->state == ADX_QUERY_ANSWERED)
        adx_query_enlist(query, ADX_ON_RESUME);
    query->cycles = leader->cycles;
}
