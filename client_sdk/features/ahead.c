/* Look-ahead: a radius query widened by how far the client can go, and narrowed again once it has gone some way. */
#include "client_sdk/query/query.h"

#define FARTHEST_M 1e12

typedef struct {
    adx_ranking ranking;
    double speed_m_s, ahead_s;
} look_ahead;

static void drop_outside_region(airdex_query *query)
{
    adx_results *results = &adx_query_findings(query)->results;
    for (uint32_t i = results->count; i-- > 0;) {
        adx_entry *entry = adx_results_at(results, i);
        if (!adx_region_has(adx_query_region(query), entry->at, &entry->key))
            adx_query_drop_result(query, i);
    }
}

static void narrow(adx_search *search)
{
    airdex_query *query = adx_search_query(search);
    const look_ahead *ahead = adx_search_ranking(search);
    const adx_query_settings *settings = adx_query_settings_of(query);
    adx_region *region = adx_query_region(query);
    adx_origin searched_from = region->origin;
    if (!settings->locate || !adx_query_has_searched(query))
        return;
    adx_query_aim_again(query);
    adx_box now_at = adx_box_at(region->origin.at);
    uint64_t gone = adx_key(region->space, &searched_from, &now_at, ADX_EXACT);
    if (gone == 0)
        return;
    double gone_m = adx_key_metres(region->space, gone);
    double range_m = ahead->ahead_s * ahead->speed_m_s;
    double waited_s = (double)adx_query_latency(query) * (double)adx_query_link(query)->header.slot_ns / 1e9;
    /* A client that outran its stated speed has used up that much more of its time. */
    double spent_m = ADX_MAX(waited_s * ahead->speed_m_s, gone_m);
    adx_region_shrink(region, adx_key_of_metres(region->space, settings->size_m - ADX_MIN(spent_m, range_m)));
    drop_outside_region(query);
    if (gone_m > range_m)
        adx_query_all_unknown(query, AIRDEX_UNHEARD);
    adx_query_findings(query)->cycle = adx_query_last_cycle(query);
    adx_results_sort(adx_search_results(search), adx_by_key);
}

static const adx_ranker ranker = {.score = adx_score_by_position, .finish = narrow, .goes_by_position = true};

airdex_status airdex_query_look_ahead(airdex_query *query, double ahead_s, double max_speed_m_s)
{
    airdex_status status;
    bool is_in_range = ahead_s >= 0 && max_speed_m_s >= 0 && ahead_s * max_speed_m_s < FARTHEST_M;
    if (adx_query_settings_of(query)->kind != AIRDEX_RADIUS || !is_in_range)
        return AIRDEX_BAD_CALL;
    look_ahead *ahead = adx_query_add_ranker(query, &ranker, sizeof *ahead, &status);
    if (!ahead)
        return status;
    ahead->speed_m_s = max_speed_m_s;
    ahead->ahead_s = ahead_s;
    adx_query_widen(query, ahead_s * max_speed_m_s);
    return AIRDEX_OK;
}
