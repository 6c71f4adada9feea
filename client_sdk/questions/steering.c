#include "client_sdk/questions/steering.h"

#define FARTHEST_MM 1e18

adx_steering *adx_steering_of(const adx_search *search)
{
    return (adx_steering *)adx_query_hooks(adx_search_query(search));
}

const adx_search *adx_region_search(const adx_region *region)
{
    return (const adx_search *)(const void *)((const char *)region - offsetof(adx_search, region));
}

static bool needs(adx_search *search, const adx_box *box)
{
    return adx_steering_of(search)->is_on_air && adx_gatherer.needs(search, box);
}

/* A full frontier gives up some other box than that of the cell being pushed. */
static void give_up(adx_search *search, const adx_box *box)
{
    adx_steering_of(search)->cell = NULL;
    adx_gatherer.unknown(search, box);
}

void adx_steering_push_cell(adx_search *search, adx_cell *cell)
{
    adx_steering *steering = adx_steering_of(search);
    steering->cell = cell;
    adx_search_push(search, &cell->span);
    steering->cell = NULL;
}

adx_steering *adx_steering_add(airdex_query *query, size_t size, airdex_status *status)
{
    adx_steering *steering = (adx_steering *)adx_query_add_hooks(query, size, status);
    if (!steering)
        return NULL;
    steering->searcher = adx_gatherer;
    steering->searcher.needs = needs;
    steering->searcher.unknown = give_up;
    steering->searcher.push_cell = adx_steering_push_cell;
    return steering;
}

const adx_steering *adx_steering_behind(const airdex_query *query, void (*revise)(airdex_query *query),
                                        const airdex_result *result)
{
    const adx_hooks *hooks = adx_query_hooks(query);
    const adx_results *results = &adx_query_findings(query)->results;
    uintptr_t offset = (uintptr_t)adx_result_entry(result) - (uintptr_t)results->entries;
    bool is_in_answer = adx_query_has_answer(query) && offset / sizeof(adx_entry) < results->count;
    return hooks && hooks->revise == revise && is_in_answer ? (const adx_steering *)hooks : NULL;
}

bool adx_hears_motion(const airdex_query *query)
{
    const struct airdex_format *format = adx_query_link(query)->format;
    return format && format->moves;
}

void adx_steering_aim(airdex_query *query, bool is_on_air)
{
    adx_search *search = adx_query_search(query);
    adx_steering *steering = adx_steering_of(search);
    steering->is_on_air = is_on_air;
    search->searcher = &steering->searcher;
    adx_query_search_afresh(query);
}

void adx_steering_all_unknown(airdex_query *query, airdex_status why)
{
    adx_box all = adx_space_all(adx_query_region(query)->space);
    adx_query_add_unknown(query, &all, why);
}

bool adx_steering_revise(airdex_query *query)
{
    bool is_on_air = adx_steering_of(adx_query_search(query))->is_on_air;
    if (!is_on_air && adx_query_has_searched(query))
        adx_steering_all_unknown(query, AIRDEX_NOT_ON_AIR);
    return is_on_air;
}

void adx_steering_drop_distant(airdex_query *query)
{
    const adx_results *results = &adx_query_findings(query)->results;
    for (uint32_t i = results->count; i-- > 0;)
        if (adx_results_at(results, i)->key > adx_query_region(query)->reach)
            adx_query_drop_result(query, i);
}

uint64_t adx_millimetres(double metres)
{
    return metres > 0 ? (uint64_t)ADX_MIN(metres * 1e3, FARTHEST_MM) : 0;
}
