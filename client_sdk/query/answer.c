/* Finishing an answer, and the calls that read it. */
#include "client_sdk/query/query.h"
#include "index_formats/search/annex.h"

#include <string.h>

static void trim_neighbours(airdex_query *query)
{
    adx_results *results = &query->results;
    adx_region *region = &query->search.region;
    if (results->count > query->k)
        query->tie = ADX_MIN(query->tie, results->entries[query->k].key);
    results->count = results->gap = ADX_MIN(results->count, query->k);
    if (results->count == query->k) {
        region->reach = ADX_ANY_KEY;
        adx_region_shrink(region, results->entries[query->k - 1].key);
    } else if (query->cut) {
        region->reach = ADX_ANY_KEY;
        region->bounds = adx_space_all(region->space);
        adx_gather_unknown(query, &region->bounds, AIRDEX_SHORT_MEMORY);
    }
}

void adx_answer_settle(airdex_query *query)
{
    adx_results *results = &query->results;
    adx_boxes *unknown = &query->unknown;
    for (uint32_t i = results->count; i-- > 0;) {
        adx_box spot = adx_box_at(adx_results_at(results, i)->at);
        if (adx_results_at(results, i)->unverified) {
            adx_gather_unknown(query, &spot, AIRDEX_UNHEARD);
            adx_gather_drop(query, i);
        }
    }
    adx_results_sort(results, adx_by_key);
    if (query->k > 0)
        trim_neighbours(query);
    if (query->phase == ADX_SEARCHING && !query->sources)
        adx_coverage_outside(&query->search);
    for (uint32_t i = unknown->count; i-- > 0;) {
        adx_box parts[2];
        unsigned count = adx_region_clip(&query->search.region, &unknown->boxes[i], parts);
        unknown->boxes[i] = count > 0 ? parts[0] : unknown->boxes[--unknown->count];
        if (count == 2)
            adx_boxes_add(unknown, &parts[1]);
    }
}

airdex_answer adx_answer_of(const airdex_query *query)
{
    const adx_results *results = &query->results;
    const airdex_client *client = query->client;
    bool lacks_records = false;
    uint32_t unindexed = query->unindexed + query->guard;
    for (uint32_t i = 0; i < results->count; i++) {
        unindexed += results->entries[i].paid;
        lacks_records = lacks_records || (results->entries[i].state != ADX_WHOLE && query->record_room > 0);
    }
    airdex_status status = (airdex_status)query->status;
    if (query->unknown.count == 0 && !lacks_records)
        status = AIRDEX_OK;
    else if (status == AIRDEX_OK || (status == AIRDEX_UNCOVERED && lacks_records))
        status = AIRDEX_UNHEARD;
    return (airdex_answer){
        .time_ms = query->time_ms,
        .cycle = query->cycle,
        .results = query->sink ? 0 : results->count,
        .left = query->left,
        .unknown = query->unknown.count,
        .count = query->sink ? query->count : results->count,
        .absent_categories = query->absent,
        .cost = {.tuning = query->tuning,
                 .index_tuning = query->tuning - ADX_MIN(unindexed, query->tuning),
                 .guard = query->guard,
                 .latency = client->options.tick_hz ? adx_clock_slots_in(client, client->now - query->asked)
                                                    : (uint32_t)(client->now - query->asked)},
        .status = status,
    };
}

/* The text after this NUL-ended one, or NULL if none is whole before `end`. */
static const char *next_text(const char *text, const char *end)
{
    text = text ? memchr(text, 0, (size_t)(end - text)) : NULL;
    return text && memchr(text + 1, 0, (size_t)(end - text - 1)) ? text + 1 : NULL;
}

static const char *value_of(const char *field)
{
    return field && (uint8_t)*field != ADX_FIELD_ABSENT ? field : NULL;
}

void adx_query_describe(const airdex_query *query, const adx_results *results, const adx_entry *entry,
                        const airdex_client *client, airdex_result *result)
{
    const adx_region *region = &query->search.region;
    adx_box spot = adx_box_at(entry->at);
    *result = (airdex_result){
        .x = adx_space_real(region->space, entry->at.x),
        .y = adx_space_real(region->space, entry->at.y),
        .distance_m = adx_key_metres(region->space, adx_key(region->space, &region->origin, &spot, ADX_EXACT)),
        .order = entry->ordinal,
        .station = entry->station,
        .change = (airdex_change)entry->change,
    };
    if (!adx_entry_has_id(entry))
        return;
    result->id = (const char *)adx_results_record(results, entry);
    const char *end = result->id + entry->have;
    const char *field = next_text(result->id, end);
    if (client->header.flags & ADX_CATEGORISED) {
        result->categories = value_of(field) ? field : "";
        field = next_text(field, end);
    }
    const char *names_end = client->names + client->names_have;
    memcpy(result->internal, (const void *[]){field, end, next_text(client->names, names_end), names_end},
           sizeof result->internal);
}

static bool describe_at(const airdex_query *query, const adx_results *results, uint32_t index, airdex_result *result)
{
    const adx_entry *entry = &results->entries[index];
    adx_query_describe(query, results, entry, query->sources ? query->sources[entry->station] : query->client, result);
    return true;
}

bool airdex_query_result(const airdex_query *query, uint32_t index, airdex_result *result)
{
    return query->phase == ADX_WAITING && !query->sink && index < query->results.count &&
           describe_at(query, &query->results, index, result);
}

bool airdex_query_left(const airdex_query *query, uint32_t index, airdex_result *result)
{
    return query->phase == ADX_WAITING && index < query->left && describe_at(query, &query->previous, index, result);
}

airdex_box adx_box_real(const adx_space *space, const adx_box *box)
{
    /* The last column of the globe is a step short of 180 degrees. */
    int32_t east = box->x1 + (box->x1 == space->half - 1 && space->half);
    return (airdex_box){adx_space_real(space, box->x0), adx_space_real(space, box->y0), adx_space_real(space, east),
                        adx_space_real(space, box->y1)};
}

bool airdex_query_unknown(const airdex_query *query, uint32_t index, airdex_box *box)
{
    if (query->phase != ADX_WAITING || index >= query->unknown.count)
        return false;
    /* Without a header, the space in which to round a box is only a guess. */
    bool as_asked = query->kind == AIRDEX_BOX && query->status == AIRDEX_NO_SIGNAL;
    *box = as_asked ? query->shape.box : adx_box_real(query->search.region.space, &query->unknown.boxes[index]);
    return true;
}

bool airdex_result_attribute(const airdex_result *result, uint32_t index, const char **name, const char **value)
{
    const char *field = result->internal[0];
    *name = result->internal[2];
    for (; index > 0 && field; index--) {
        field = next_text(field, result->internal[1]);
        *name = next_text(*name, result->internal[3]);
    }
    *value = value_of(field);
    return field != NULL;
}
