#include "client_sdk/query/merging.h"

#include "client_sdk/query/state.h"

bool adx_part_init(airdex_query *part, adx_hooks *hooks)
{
    if (adx_query_has_main_feature(part) || part->settings.variant->sieve || part->found.results.capacity == 0)
        return false;
    part->hooks = hooks;
    part->settings.kind = AIRDEX_EVERYWHERE;
    part->settings.space = AIRDEX_ANY_SPACE;
    adx_settings_choose_variant(&part->settings, false, false);
    part->settings.locate = NULL;
    return true;
}

void adx_part_ask(airdex_query *part, const adx_part_request *request)
{
    part->settings.k = request->k;
    part->search.region.ranking = request->k > 0 ? &adx_ranking_of_nearest : &adx_ranking_of_range;
    part->settings.deadline_ms = request->deadline_ms;
    part->filter = request->filter;
    part->leaves_records = false;
    airdex_client_ask(request->client, part, request->tick);
    if (request->deadline_ms > 0)
        part->asked = adx_moment_before(part->asked, request->tick - request->began);
}

void adx_part_defer(airdex_query *part)
{
    adx_query_on(part, ADX_ON_DEFER);
    adx_query_plan_first(part);
}

void adx_part_set_filter(airdex_query *part, adx_filter *filter)
{
    part->filter = filter;
    part->search.categories = filter ? &filter->categories : NULL;
}

void adx_part_leave_records(airdex_query *part, bool leave)
{
    part->leaves_records = leave;
}

bool adx_part_fetch_records(airdex_query *part, uint32_t tick)
{
    adx_results *results = &part->found.results;
    if (!part->leaves_records || results->stride == 0 || !part->has_searched)
        return false;
    adx_results_sort(results, adx_by_ordinal);
    part->found.awaited_records = part->found.unknown.count = 0;
    for (adx_entry *entry = results->entries; entry < results->entries + results->count; entry++) {
        if (entry->state == ADX_MISSING && entry->placement != ADX_IN_LEAF)
            entry->state = ADX_PENDING;
        if (entry->placement != ADX_IN_LEAF)
            entry->record_buckets = 0;
        part->found.awaited_records += entry->state == ADX_PENDING;
    }
    part->leaves_records = false;
    part->search.in_cycle = false;
    adx_link_skip_to(adx_link_of(part), tick);
    adx_query_enlist(part, ADX_ON_FETCH);
    adx_client_plan(part->client);
    return true;
}

void adx_client_keep_waiting(airdex_client *client, uint32_t tick)
{
    adx_link *link = &client->link;
    adx_link_skip_to(link, tick);
    if (!client->queries || (link->first_open_slot <= link->wanted_slot && link->state != ADX_LINK_SEARCHING))
        return;
    if (client->queries->settings.deadline_ms == 0)
        client->queries->asked = adx_link_now(link);
    adx_client_plan(client);
}

adx_boxes *adx_query_spare_boxes(const airdex_query *query)
{
    return (adx_boxes *)&query->monitor.outdated;
}

bool adx_merged_ask(airdex_query *query, airdex_client *const *clients)
{
    if (adx_query_has_main_feature(query) || query->filter || query->settings.variant->sieve ||
        query->found.results.capacity == 0)
        return false;
    adx_query_reset(query, clients[0]);
    query->sources = clients;
    query->is_merged = true;
    adx_query_on(query, ADX_ON_ASK);
    return true;
}

uint32_t adx_merged_open(airdex_query *query, airdex_client *client, adx_space *space)
{
    /* Room that follows the records allows for other stations' being longer than this one's. */
    enum { LONGER_BY = 64, WIDEST_BIN = 16 };
    uint32_t stride = query->settings.record_room;
    if (query->room)
        stride = ADX_MIN(stride, 2U * client->link.header.record_max + LONGER_BY);
    query->client = client;
    adx_query_on(query, ADX_ON_MERGE);
    adx_round_clear(query, stride);
    /* A record takes as many bins as it needs. A bin is one byte, unless so many could not be numbered. */
    uint64_t room = (uint64_t)query->found.results.capacity * stride;
    uint32_t bin_size = (uint32_t)ADX_MIN(room / (ADX_BIN_MAX + 1) + 1, WIDEST_BIN);
    adx_results_clear(&query->found.results, bin_size);
    query->found.absent_categories = UINT32_MAX;
    adx_query_aim(query, client->link.cycles);
    *space = client->link.header.space;
    query->search.region.space = space;
    return (uint32_t)ADX_MIN(room / bin_size, ADX_BIN_MAX);
}

airdex_answer adx_merged_close(airdex_query *query, bool is_last)
{
    airdex_answer answer;
    adx_query_settle(query);
    if (query->settings.follow)
        adx_changes_mark(query);
    if (query->found.absent_categories == UINT32_MAX)
        query->found.absent_categories = 0;
    adx_answer_of(query, &answer);
    query->has_searched = true;
    adx_query_on(query, ADX_ON_ANSWER);
    if (is_last)
        airdex_query_cancel(query);
    return answer;
}
