/* Hearing the results' records. A record is heard from its start, and may go on in the buckets that follow. */
#include "client_sdk/query/query.h"

#include <string.h>

typedef struct {
    const uint8_t *bytes;
    uint32_t size;
} record_text;

static int by_address(const adx_results *results, const adx_entry *a, const adx_entry *b)
{
    (void)results;
    return a->address < b->address ? -1 : 0;
}

static uint32_t first_from(const adx_results *results, uint32_t address)
{
    return adx_results_find(results, &(adx_entry){.address = address & 0x1FFFFFF}, by_address);
}

static record_text unpack(const airdex_query *query, const uint8_t *payload)
{
    const airdex_client_options *options = &query->client->options;
    uint32_t size = (uint32_t)adx_load(payload, 2);
    record_text text = {payload, 0};
    if (options->unpack && size + 2 <= query->client->header.payload)
        text.size = (uint32_t)options->unpack(options->unpacker, payload + 2, size, &text.bytes);
    return text;
}

static uint32_t find_start(const adx_entry *entry, record_text text)
{
    if (entry->placement == ADX_AT_BYTE)
        return entry->offset;
    uint32_t at = 0;
    for (uint32_t ends = 0; ends < entry->offset && at < text.size; at++)
        ends += text.bytes[at] == ADX_RECORD_END;
    return at;
}

/* Ends the record's last whole field with a NUL. */
static void seal(const adx_results *results, adx_entry *entry)
{
    uint8_t *record = adx_results_record(results, entry);
    uint32_t size = ADX_MIN(entry->have, results->stride);
    uint8_t *end = memchr(record, ADX_RECORD_END, size);
    if (end) {
        *end = 0;
        size = (uint32_t)(end - record) + 1;
    }
    while (size > 0 && record[size - 1] != 0)
        size--;
    entry->state = end ? ADX_WHOLE : size > 0 ? ADX_TRUNCATED : ADX_MISSING;
    entry->have = size & 0x1FFF;
}

/* Takes the entry's part of the text, and returns where that ends. */
static uint32_t take(airdex_query *query, adx_entry *entry, record_text text)
{
    const adx_header *header = &query->client->header;
    const adx_results *results = &query->results;
    uint32_t start = find_start(entry, text);
    if (start >= text.size) {
        entry->state = ADX_MISSING;
        return text.size;
    }
    uint32_t size = ADX_MIN(text.size - start, (uint32_t)header->record_max - entry->have);
    const uint8_t *end = header->record_size ? NULL : memchr(text.bytes + start, ADX_RECORD_END, size);
    size = end ? (uint32_t)(end - text.bytes) + 1 - start : size;
    if (entry->have < results->stride)
        memcpy(adx_results_record(results, entry) + entry->have, text.bytes + start,
               ADX_MIN(size, results->stride - entry->have));
    entry->have = (entry->have + size) & 0x1FFF;
    if (end || entry->have == header->record_max || entry->placement == ADX_AT_PACKED) {
        seal(results, entry);
    } else {
        entry->address++;
        entry->placement = ADX_AT_BYTE;
        entry->offset = 0;
    }
    return start + size;
}

/* An entry has all of its record that it will get. Returns whether it stays. */
static bool settle(airdex_query *query, adx_entry *entry)
{
    bool packed = entry->placement == ADX_AT_PACKED && !query->client->options.unpack;
    airdex_status why = packed ? AIRDEX_COMPRESSED
                        : entry->state == ADX_TRUNCATED || query->results.stride < query->client->header.record_max
                            ? AIRDEX_SHORT_MEMORY
                            : AIRDEX_UNHEARD;
    if (!entry->unverified) {
        query->status = entry->state == ADX_WHOLE ? query->status : (uint8_t)why;
        return !query->sink || entry->state != ADX_WHOLE;
    }
    const uint8_t *record = adx_results_record(&query->results, entry);
    if (!adx_entry_has_id(entry) || (entry->state == ADX_TRUNCATED && !memchr(record, 0, entry->have - 1U))) {
        adx_box spot = adx_box_at(entry->at);
        adx_gather_unknown(query, &spot, why);
        return false;
    }
    if (!query->filter->passes(query, record, entry->have))
        return false;
    entry->unverified = false;
    query->loose = true;
    if (query->sink)
        query->sink->take(query, &(adx_candidate){.position = entry->at});
    else if (entry->state == ADX_TRUNCATED)
        query->status = AIRDEX_SHORT_MEMORY;
    return !query->sink;
}

static void hear_entry(airdex_query *query, adx_entry *entry, const uint8_t *payload, record_text *unpacked)
{
    uint32_t address = entry->address;
    if (entry->placement == ADX_AT_PACKED && !unpacked->bytes)
        *unpacked = unpack(query, payload);
    record_text text =
        entry->placement == ADX_AT_PACKED ? *unpacked : (record_text){payload, query->client->header.payload};
    for (bool more = true; more && entry->address == address;) {
        uint32_t end = take(query, entry, text);
        more = entry->state != ADX_PENDING && query->sink && query->sink->recorded &&
               query->sink->recorded(query, entry, end);
    }
}

void adx_records_hear(airdex_query *query, uint32_t address, const uint8_t *payload, bool charged)
{
    adx_results *results = &query->results;
    record_text unpacked = {0};
    uint32_t nearest = UINT32_MAX;
    bool served = false;
    for (uint32_t i = first_from(results, address); i < results->count; i++) {
        adx_entry *entry = adx_results_at(results, i);
        if (entry->address != address)
            break;
        if (entry->state != ADX_PENDING)
            continue;
        hear_entry(query, entry, payload, &unpacked);
        query->pending -= entry->state != ADX_PENDING;
        served = true;
        if (entry->state != ADX_PENDING && !settle(query, entry))
            adx_results_remove(results, i--);
        else if (nearest == UINT32_MAX || entry->key < adx_results_at(results, nearest)->key)
            nearest = i;
    }
    /* The nearest is the last to be displaced: as long as any entry that the bucket served is a result, it is. */
    if (charged && served && query->sink && query->sink->recorded)
        query->unindexed++;
    else if (charged && nearest != UINT32_MAX)
        adx_results_at(results, nearest)->paid++;
    if (query->filter)
        adx_search_review(&query->search, 0);
}

uint32_t adx_records_next(const airdex_query *query, uint32_t from)
{
    const adx_search *search = &query->search;
    const adx_layout *layout = &search->header->layout;
    const adx_results *results = &query->results;
    bool guesses = search->k > 0 && !search->in_cycle && search->format->likely;
    uint64_t likely = guesses ? search->format->likely(search) : ADX_ANY_KEY;
    uint32_t start = first_from(results, adx_layout_body_from(layout, from));
    for (uint32_t i = 0; i < results->count; i++) {
        const adx_entry *entry = adx_results_at(results, (start + i) % results->count);
        if (entry->state == ADX_PENDING && entry->key <= likely &&
            entry->address - adx_layout_base(layout, ADX_LAYERS) < layout->body)
            return adx_layout_next(layout, entry->address, entry->address, from);
    }
    return ADX_NEVER;
}
