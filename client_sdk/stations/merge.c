/* The network's results. Their records lie end to end: a bin is a byte. */
#include "client_sdk/stations/network.h"

#include <string.h>

void adx_boxes_subtract(adx_boxes *set, const adx_box *hole)
{
    for (uint32_t i = set->count; i-- > 0;) {
        adx_box pieces[4];
        if (!adx_box_meets(&set->boxes[i], hole))
            continue;
        unsigned count = adx_box_subtract(&set->boxes[i], hole, pieces);
        set->boxes[i] = set->boxes[--set->count];
        while (count-- > 0)
            adx_boxes_add(set, &pieces[count]);
    }
}

static int by_id_then_station(const adx_results *results, const adx_entry *a, const adx_entry *b)
{
    int order = adx_by_id(results, a, b);
    return order ? order : a->station - b->station;
}

static int by_position_then_id(const adx_results *results, const adx_entry *a, const adx_entry *b)
{
    int order = adx_by_position(results, a, b);
    return order ? order : by_id_then_station(results, a, b);
}

static bool has_own_ids(const airdex_network *network, const adx_entry *entry)
{
    return !(adx_client_link(network->clients[entry->station])->header.flags & ADX_ROW_IDS);
}

static void drop_twins(airdex_network *network)
{
    adx_results *results = &adx_query_findings(network->query)->results;
    adx_entry *entries = results->entries;
    uint32_t kept = 0;
    adx_results_sort(results, by_id_then_station);
    for (uint32_t i = 0, twin = UINT32_MAX; i < results->count; i++) {
        bool named = adx_entry_has_id(&entries[i]) && has_own_ids(network, &entries[i]);
        if (!named || twin == UINT32_MAX || adx_by_id(results, &entries[twin], &entries[i]) != 0) {
            twin = named ? kept : twin;
            entries[kept++] = entries[i];
        } else if (network->members[entries[i].station].share.time_ms >
                   network->members[entries[twin].station].share.time_ms) {
            entries[twin] = entries[i];
        }
    }
    adx_results_truncate(results, kept);
}

/* An object without its record is taken to be one that another station has at the same position. */
static void drop_nameless_twins(airdex_network *network)
{
    adx_results *results = &adx_query_findings(network->query)->results;
    adx_entry *entries = results->entries;
    uint32_t kept = 0;
    adx_results_sort(results, by_position_then_id);
    for (uint32_t i = 0, first = 0; i < results->count; i++) {
        first = kept > 0 && adx_by_position(results, &entries[first], &entries[i]) == 0 ? first : kept;
        uint32_t own = 0;
        uint32_t others = 0;
        for (uint32_t j = i + 1; j < results->count && !adx_entry_has_id(&entries[i]) &&
                                 adx_by_position(results, &entries[j], &entries[i]) == 0 && own < 64;
             j++)
            own += entries[j].station == entries[i].station;
        for (uint32_t j = first; j < kept && !adx_entry_has_id(&entries[i]) && others <= own; j++)
            others += entries[j].station != entries[i].station && has_own_ids(network, &entries[j]);
        if (others <= own || !has_own_ids(network, &entries[i]))
            entries[kept++] = entries[i];
    }
    adx_results_truncate(results, kept);
}

static void settle(airdex_network *network)
{
    airdex_query *query = network->query;
    adx_results *results = &adx_query_findings(query)->results;
    drop_twins(network);
    drop_nameless_twins(network);
    adx_results_sort(results, adx_by_key);
    if (adx_query_settings_of(query)->k > 0 && results->count >= adx_query_settings_of(query)->k) {
        adx_results_truncate(results, adx_query_settings_of(query)->k);
        adx_region_shrink(adx_query_region(query), results->entries[adx_query_settings_of(query)->k - 1].key);
    }
}

static void append(airdex_network *network, const adx_entry *entry, const adx_results *own)
{
    adx_findings *found = adx_query_findings(network->query);
    adx_results *results = &found->results;
    uint32_t first = results->bins;
    uint32_t bins = adx_entry_has_id(entry) ? adx_ceil_div(entry->size, results->stride) : 0;
    adx_entry *kept = adx_results_insert(results, results->count, entry);
    results->bins = first;
    if (bins > network->record_bins - first)
        found->status = AIRDEX_SHORT_MEMORY;
    if (!adx_entry_has_id(entry) || bins > network->record_bins - first) {
        kept->state = ADX_MISSING;
        return;
    }
    kept->bin = first & ADX_BIN_MAX;
    memcpy(adx_results_record(results, kept), adx_results_record(own, entry), entry->size);
    results->bins += bins;
}

void adx_merge_results(adx_member *member)
{
    airdex_network *network = member->network;
    airdex_query *query = network->query;
    adx_results *results = &adx_query_findings(query)->results;
    const adx_results *own = &adx_query_findings(member->part)->results;

    bool settled = false;
    for (uint32_t i = 0; i < own->count; i++) {
        adx_entry entry = own->entries[i];
        if (results->count == results->capacity && !settled) {
            settle(network);
            settled = results->count + results->capacity / 8 >= results->capacity;
        }
        if (entry.key > adx_query_region(query)->reach)
            continue;
        if (results->count == results->capacity) {
            adx_box spot = adx_box_at(entry.at);
            adx_boxes_add_nearby(adx_query_spare_boxes(query), &spot);
            adx_query_findings(query)->status = AIRDEX_SHORT_MEMORY;
            continue;
        }
        entry.station = (unsigned)(member - network->members) & 0x3F;
        append(network, &entry, own);
    }
    settle(network);
}
