/* Look-ahead: a radius query widened by how far the client can go, and narrowed again once it has gone some way. */
#include "client_sdk/query/query.h"

typedef struct {
    adx_hooks hooks;
    double speed_m_s, ahead_s;
} ahead;

static void narrow(airdex_query *query)
{
    const ahead *a = (const ahead *)query->hooks;
    const airdex_client *client = query->client;
    adx_region *region = &query->search.region;
    adx_region searched = *region;
    if (!query->locate || query->phase != ADX_SEARCHING)
        return;
    adx_query_aim(query, query->cycles + (query->known_until - query->cycle));
    adx_box moved = adx_box_at(region->origin.at);
    uint64_t gone = adx_key(region->space, &searched.origin, &moved, ADX_EXACT);
    if (gone == 0)
        return;
    double gone_m = adx_key_metres(region->space, gone);
    double waited_s =
        (double)adx_clock_slots_in(client, client->now - query->asked) * (double)client->header.bucket_ns / 1e9;
    /* A client that outran its stated speed has used up that much more of its time. */
    double spent_m = ADX_MAX(ADX_MIN(waited_s, a->ahead_s) * a->speed_m_s, gone_m);
    double radius_m = query->shape.size_m - ADX_MIN(spent_m, a->ahead_s * a->speed_m_s);
    adx_region_shrink(region, adx_key_of_metres(region->space, radius_m));
    for (uint32_t i = query->results.count; i-- > 0;) {
        adx_entry *entry = adx_results_at(&query->results, i);
        if (!adx_region_has(region, entry->at, &entry->key))
            adx_gather_drop(query, i);
    }
    if (gone_m > a->ahead_s * a->speed_m_s) {
        adx_box all = adx_space_all(region->space);
        adx_gather_unknown(query, &all, AIRDEX_UNHEARD);
    }
    query->cycle = query->known_until;
    adx_answer_settle(query);
}

airdex_status airdex_query_look_ahead(airdex_query *query, double ahead_s, double max_speed_m_s)
{
    if (query->kind != AIRDEX_RADIUS || query->hooks || query->sink || query->client ||
        !(ahead_s >= 0 && max_speed_m_s >= 0 && ahead_s * max_speed_m_s < 1e12))
        return AIRDEX_BAD_CALL;
    ahead *a = adx_query_feature(query, sizeof *a);
    if (!a)
        return AIRDEX_SHORT_MEMORY;
    *a = (ahead){{.revise = narrow}, max_speed_m_s, ahead_s};
    query->hooks = &a->hooks;
    query->shape.size_m += ahead_s * max_speed_m_s;
    return AIRDEX_OK;
}
