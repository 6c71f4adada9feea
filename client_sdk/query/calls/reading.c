/* The calls that read an answer. */
#include "client_sdk/query/state.h"

/* What a result's `internal` holds: its first attribute, where the attributes end, its entry and its link. */
enum { FIELDS, FIELDS_END, ENTRY, LINK };

/* The text after this NUL-ended one, or NULL if none is whole before `end`. A list's last byte may not be a NUL. */
static const char *next_text(const char *text, const char *end)
{
    const char *next = NULL;
    for (; text && text < end; text++) {
        if (*text != 0)
            continue;
        if (next)
            return next;
        next = text + 1;
    }
    return NULL;
}

static const char *value_of(const char *field)
{
    return field && (uint8_t)*field != ADX_FIELD_ABSENT ? field : NULL;
}

void adx_query_describe(const airdex_query *query, const adx_results *results, const adx_entry *entry,
                        const adx_link *link, airdex_result *result)
{
    const adx_region *region = &query->search.region;
    adx_box spot = adx_box_at(entry->at);
    *result =
        (airdex_result){.order = entry->ordinal, .station = entry->station, .change = (airdex_change)entry->change};
    result->x = adx_space_real(region->space, entry->at.x);
    result->y = adx_space_real(region->space, entry->at.y);
    result->distance_m = adx_key_metres(region->space, adx_key(region->space, &region->origin, &spot, ADX_EXACT));
    result->internal[ENTRY] = entry;
    result->internal[LINK] = link;
    if (!adx_entry_has_id(entry))
        return;
    result->id = (const char *)adx_results_record(results, entry);
    const char *end = result->id + entry->size;
    const char *field = next_text(result->id, end);
    if (link->header.flags & ADX_CATEGORISED) {
        result->categories = value_of(field) ? field : "";
        field = next_text(field, end);
    }
    result->internal[FIELDS] = field;
    result->internal[FIELDS_END] = end;
}

const adx_entry *adx_result_entry(const airdex_result *result)
{
    return result->internal[ENTRY];
}

const airdex_client *adx_result_client(const airdex_result *result)
{
    return (const airdex_client *)(const void *)((const char *)result->internal[LINK] - offsetof(airdex_client, link));
}

static void describe_at(const airdex_query *query, const adx_results *results, uint32_t index, airdex_result *result)
{
    const adx_entry *entry = &results->entries[index];
    const airdex_client *client = query->is_merged ? query->sources[entry->station] : query->client;
    adx_query_describe(query, results, entry, &client->link, result);
}

bool airdex_query_result(const airdex_query *query, uint32_t index, airdex_result *result)
{
    if (!adx_query_has_answer(query) || query->sink || index >= query->found.results.count)
        return false;
    describe_at(query, &query->found.results, index, result);
    return true;
}

bool airdex_query_left(const airdex_query *query, uint32_t index, airdex_result *result)
{
    if (!adx_query_has_answer(query) || index >= query->monitor.left)
        return false;
    describe_at(query, &query->monitor.previous, index, result);
    return true;
}

airdex_box adx_box_real(const adx_space *space, const adx_box *box)
{
    /* The last column of the globe is a step short of 180 degrees. */
    int32_t east = adx_is_globe(space) && box->x1 == space->half - 1 ? space->half : box->x1;
    return (airdex_box){adx_space_real(space, box->x0), adx_space_real(space, box->y0), adx_space_real(space, east),
                        adx_space_real(space, box->y1)};
}

bool airdex_query_unknown(const airdex_query *query, uint32_t index, airdex_box *box)
{
    if (!adx_query_has_answer(query) || index >= query->found.unknown.count)
        return false;
    /* Without a header, the space in which to round a box is only a guess, so it is given back as it was asked. */
    if (query->settings.kind == AIRDEX_BOX && query->found.status == AIRDEX_NO_SIGNAL)
        *box = query->settings.box;
    else
        *box = adx_box_real(query->search.region.space, &query->found.unknown.boxes[index]);
    return true;
}

bool airdex_result_attribute(const airdex_result *result, uint32_t index, const char **name, const char **value)
{
    const char *field = result->internal[FIELDS];
    const adx_link *link = result->internal[LINK];
    const char *names_end = field ? adx_link_names(link) + link->names_heard : NULL;
    *name = field ? next_text(adx_link_names(link), names_end) : NULL;
    for (; index > 0 && field; index--) {
        field = next_text(field, result->internal[FIELDS_END]);
        *name = next_text(*name, names_end);
    }
    *value = value_of(field);
    return field != NULL;
}
