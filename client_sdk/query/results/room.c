/* Results whose capacity follows the channel's records. A host that cannot know their size beforehand, and cannot have
 * room for the largest, puts the entries and the records together in what was the room for records. */
#include "client_sdk/query/state.h"

typedef struct {
    adx_room room;
    uint8_t *pools[2]; /* For the results and the previous results, which take turns. */
    size_t pool_size;
} pooled_room;

static void fit(airdex_query *query, uint32_t stride)
{
    const pooled_room *pooled = (const pooled_room *)query->room;
    adx_results *results = &query->found.results;
    bool is_second = pooled->pools[1] && results->records >= pooled->pools[1];
    size_t size = pooled->pool_size;
    results->entries = adx_align(pooled->pools[is_second], &size);
    results->capacity = (uint32_t)ADX_MIN(size / (sizeof(adx_entry) + stride), ADX_OBJECTS_MAX);
    results->records = (uint8_t *)(results->entries + results->capacity);
}

airdex_status adx_query_fit_room_to_records(airdex_query *query)
{
    airdex_status status;
    const adx_results *results = &query->found.results;
    bool suits = results->capacity >= 2 && query->settings.record_room >= 2 * sizeof(adx_entry);
    pooled_room *pooled = adx_query_add_feature(query, sizeof *pooled, suits, &status);
    if (!pooled)
        return status;
    *pooled = (pooled_room){{fit},
                            {results->records, query->monitor.previous.records},
                            (size_t)results->capacity * query->settings.record_room};
    query->room = &pooled->room;
    return AIRDEX_OK;
}
