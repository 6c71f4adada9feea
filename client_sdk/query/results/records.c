/* Hearing the results' records. A record is heard from its start, and may go on in the buckets that follow. */
#include "client_sdk/query/state.h"

#include <string.h>

enum { BLOCK_SIZE_BYTES = 2 };

/* A bucket's payload, or what its compressed block holds. */
typedef struct {
    const uint8_t *bytes;
    uint32_t size;
} record_text;

/* Entries in their order on air are also in order of address. */
static int by_address(const adx_results *results, const adx_entry *a, const adx_entry *b)
{
    (void)results;
    return a->address - b->address;
}

static uint32_t first_from(const adx_results *results, uint32_t address)
{
    adx_entry sought;
    sought.address = address & 0x1FFFFFF;
    return adx_results_find(results, &sought, by_address);
}

static void unpack(const adx_link *link, const uint8_t *payload, record_text *text)
{
    const adx_link_options *options = &link->options;
    uint32_t size = adx_load32(payload, BLOCK_SIZE_BYTES);
    text->bytes = payload;
    if (options->unpack && size + BLOCK_SIZE_BYTES <= link->header.payload)
        text->size = (uint32_t)options->unpack(options->unpacker, payload + BLOCK_SIZE_BYTES, size, &text->bytes);
}

static uint32_t find_start(const adx_entry *entry, const record_text *text)
{
    if (entry->placement == ADX_AT_BYTE)
        return entry->offset;
    uint32_t at = 0;
    for (uint32_t ends = 0; ends < entry->offset && at < text->size; at++)
        ends += text->bytes[at] == ADX_RECORD_END;
    return at;
}

void adx_records_seal(const adx_results *results, adx_entry *entry)
{
    uint8_t *record = adx_results_record(results, entry);
    uint32_t kept = ADX_MIN(entry->size, results->stride);
    uint32_t whole_fields = 0;
    bool has_ended = false;
    for (uint32_t i = 0; i < kept && !has_ended; i++) {
        has_ended = record[i] == ADX_RECORD_END;
        if (has_ended)
            record[i] = 0;
        if (record[i] == 0)
            whole_fields = i + 1;
    }
    entry->size = whole_fields & 0x1FFF;
    if (has_ended)
        entry->state = ADX_WHOLE;
    else
        entry->state = whole_fields > 0 ? ADX_TRUNCATED : ADX_MISSING;
}

void adx_query_spell_record(airdex_query *query, const adx_candidate *candidate, adx_entry *entry)
{
    const adx_results *results = &query->found.results;

    uint8_t *record = adx_results_record(results, entry);
    entry->size = query->search.format->moving->spell(&query->search, candidate, record, results->stride) & 0x1FFF;
    adx_records_seal(results, entry);
    if (entry->state != ADX_WHOLE)
        query->found.status = AIRDEX_SHORT_MEMORY;
    else if (query->client->details)
        query->client->details->announce(query, entry, candidate->details);
}

/* Takes the entry's part of the text, and returns where that ends. */
static uint32_t take(airdex_query *query, adx_entry *entry, const record_text *text)
{
    const adx_header *header = query->search.header;
    const adx_results *results = &query->found.results;
    uint8_t *record = adx_results_record(results, entry);
    uint32_t at = find_start(entry, text);
    uint32_t size = entry->size;
    bool has_ended = false;
    if (at >= text->size) {
        entry->state = ADX_MISSING;
        return text->size;
    }
    while (at < text->size && !has_ended) {
        uint8_t byte = text->bytes[at++];
        if (size < results->stride)
            record[size] = byte;
        size++;
        has_ended = size >= header->record_max || (header->record_size == 0 && byte == ADX_RECORD_END);
    }
    entry->size = size & 0x1FFF;
    if (has_ended || entry->placement == ADX_AT_PACKED) {
        adx_records_seal(results, entry);
    } else {
        entry->address++;
        entry->placement = ADX_AT_BYTE;
        entry->offset = 0;
    }
    return at;
}

/* Why the entry's record is not whole, if it is not. */
static airdex_status cause_of_loss(const airdex_query *query, const adx_entry *entry)
{
    if (entry->placement == ADX_AT_PACKED && !adx_link_of(query)->options.unpack)
        return AIRDEX_COMPRESSED;
    if (entry->state == ADX_TRUNCATED || query->found.results.stride < query->search.header->record_max)
        return AIRDEX_SHORT_MEMORY;
    return AIRDEX_UNHEARD;
}

/* An entry has all of its record that it will get. Returns whether it stays. */
static bool settle(airdex_query *query, adx_entry *entry)
{
    airdex_status why = cause_of_loss(query, entry);
    query->found.awaited_records--;
    if (entry->unverified)
        return query->filter->filtering->judge(query, entry, why);
    if (entry->state == ADX_WHOLE)
        return !query->sink;
    query->found.status = why;
    return true;
}

/* A sink may use the entry again for the records that follow. A block is unpacked once, when first needed. */
static void hear_entry(airdex_query *query, adx_entry *entry, const uint8_t *payload, record_text *unpacked)
{
    record_text plain = {payload, query->search.header->payload};
    const record_text *text = &plain;
    uint32_t address = entry->address;
    if (entry->placement == ADX_AT_PACKED) {
        if (!unpacked->bytes)
            unpack(adx_link_of(query), payload, unpacked);
        text = unpacked;
    }
    while (entry->address == address) {
        uint32_t end = take(query, entry, text);
        if (entry->state == ADX_PENDING || !query->search.paced || !query->sink->recorded(query, entry, end))
            return;
    }
}

ADX_OWN_FRAME void adx_records_hear(airdex_query *query, uint32_t address, const uint8_t *payload, bool charged)
{
    adx_results *results = &query->found.results;
    record_text unpacked = {0};
    uint32_t nearest = UINT32_MAX;
    bool was_needed = false;
    for (uint32_t i = first_from(results, address); i < results->count; i++) {
        adx_entry *entry = adx_results_at(results, i);
        if (entry->address != address)
            break;
        if (entry->state != ADX_PENDING)
            continue;
        hear_entry(query, entry, payload, &unpacked);
        was_needed = true;
        if (entry->state != ADX_PENDING && !settle(query, entry))
            adx_results_remove(results, i--);
        else if (nearest == UINT32_MAX || entry->key < adx_results_at(results, nearest)->key)
            nearest = i;
    }
    /* The bucket is charged to the nearest entry that it served, which is the last of them to be displaced. */
    if (charged && was_needed && query->search.paced)
        query->unindexed++;
    else if (charged && nearest != UINT32_MAX)
        adx_results_at(results, nearest)->record_buckets++;
    if (query->filter)
        adx_search_review(&query->search, 0);
}

ADX_OWN_FRAME uint32_t adx_records_next(const airdex_query *query, uint32_t from)
{
    const adx_search *search = &query->search;
    const adx_layout *layout = &search->header->layout;
    const adx_results *results = &query->found.results;
    uint64_t likely_key = ADX_ANY_KEY;
    if (search->k > 0 && !search->in_cycle && search->format->likely)
        likely_key = search->format->likely(search);
    uint32_t start = first_from(results, adx_layout_body_from(layout, from));
    for (uint32_t i = 0; i < results->count; i++) {
        const adx_entry *entry = adx_results_at(results, (start + i) % results->count);
        bool is_in_body = entry->address - adx_layout_base(layout, ADX_LAYERS) < layout->body;
        if (entry->state == ADX_PENDING && entry->key <= likely_key && is_in_body)
            return adx_layout_next(layout, entry->address, entry->address, from);
    }
    return ADX_NEVER;
}
