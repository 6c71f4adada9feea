/* Streaming. Positions go straight to the caller. An entry stands for a stretch of records that follow each other:
 * its `key` is how many come after the first, and its `at.x` is their chain. */
#include "client_sdk/query/query.h"

typedef struct {
    adx_sink sink;
    void (*streamed)(void *context, const airdex_result *result);
    bool has_streamed; /* Something has gone to the caller since the last answer. */
} stream;

static void emit(airdex_query *query, const adx_entry *entry)
{
    stream *s = (stream *)adx_query_sink(query);
    airdex_result result;
    adx_query_describe(query, &adx_query_findings(query)->results, entry, adx_query_link(query), &result);
    if (result.id)
        result.x = result.y = result.distance_m = 0;
    s->has_streamed = true;
    s->streamed(adx_query_settings_of(query)->context, &result);
}

static void open_stream(airdex_query *query)
{
    stream *s = (stream *)adx_query_sink(query);
    if (s->has_streamed)
        s->streamed(adx_query_settings_of(query)->context, NULL);
    s->has_streamed = false;
}

static void close_stream(airdex_query *query)
{
    ((stream *)adx_query_sink(query))->has_streamed = false;
}

static uint64_t gap_between(const adx_entry *a, const adx_entry *b)
{
    if (a->at.x != b->at.x || a->state != ADX_PENDING || b->state != ADX_PENDING)
        return UINT64_MAX;
    return b->ordinal - ADX_MIN(b->ordinal, a->ordinal + a->key + 1);
}

static void extend(adx_entry *a, const adx_entry *b)
{
    a->key = ADX_MAX(a->key, b->ordinal + b->key - a->ordinal);
}

/* Joins the two stretches of one chain with the fewest records between them. */
static void make_room(airdex_query *query)
{
    adx_results *results = &adx_query_findings(query)->results;
    uint64_t least = UINT64_MAX;
    uint32_t best = 0;
    for (uint32_t i = 1; i < results->count; i++) {
        uint64_t gap = gap_between(adx_results_at(results, i - 1), adx_results_at(results, i));
        best = gap < least ? i : best;
        least = ADX_MIN(least, gap);
    }
    if (best > 0) {
        extend(adx_results_at(results, best - 1), adx_results_at(results, best));
        adx_query_drop_result(query, best);
    }
}

static bool await_record(airdex_query *query, const adx_candidate *candidate)
{
    adx_results *results = &adx_query_findings(query)->results;
    adx_entry entry = adx_entry_of(candidate, 0);
    entry.at = (adx_point){(int32_t)(candidate->chain & INT32_MAX), 0};
    if (results->count == results->capacity)
        make_room(query);
    uint32_t index = adx_results_find(results, &entry, adx_by_ordinal);
    uint64_t gap = index > 0 ? gap_between(adx_results_at(results, index - 1), &entry) : UINT64_MAX;
    bool full = results->count == results->capacity;
    if (gap == 0 || (full && gap != UINT64_MAX)) {
        extend(adx_results_at(results, index - 1), &entry);
        return true;
    }
    if (!full) {
        adx_query_await_record(query, index, &entry);
    }
    return !full;
}

/* A record that came with its position follows it at once, through an entry that is given back. */
static void take_whole(airdex_query *query, const adx_candidate *candidate)
{
    adx_findings *found = adx_query_findings(query);
    adx_entry entry = adx_entry_of(candidate, 0);
    entry.state = ADX_MISSING;
    if (found->results.stride == 0 || found->results.capacity == 0) {
        found->count++;
        emit(query, &entry);
        return;
    }
    adx_entry *spelt = adx_results_insert(&found->results, 0, &entry);
    adx_query_spell_record(query, candidate, spelt);
    found->count++;
    emit(query, &entry);
    if (adx_entry_has_id(spelt))
        emit(query, spelt);
    if (spelt->state != ADX_WHOLE)
        adx_query_add_unknown(query, &(adx_box){entry.at.x, entry.at.y, entry.at.x, entry.at.y}, AIRDEX_SHORT_MEMORY);
    adx_results_remove(&found->results, 0);
}

static void take(airdex_query *query, const adx_candidate *candidate)
{
    if (candidate->placement == ADX_IN_LEAF) {
        take_whole(query, candidate);
        return;
    }
    adx_entry entry = adx_entry_of(candidate, 0);
    adx_box spot = adx_box_at(entry.at);
    if (adx_query_findings(query)->results.stride > 0 && !await_record(query, candidate)) {
        adx_query_add_unknown(query, &spot, AIRDEX_SHORT_MEMORY);
        return;
    }
    adx_query_findings(query)->count++;
    emit(query, &entry);
}

static bool recorded(airdex_query *query, adx_entry *entry, uint32_t end)
{
    if (adx_entry_has_id(entry))
        emit(query, entry);
    if (entry->key == 0 || entry->state != ADX_WHOLE)
        return false;
    entry->key--;
    entry->ordinal++;
    entry->size = 0;
    entry->state = ADX_PENDING;
    if (entry->placement == ADX_AT_PACKED) {
        entry->offset++;
    } else {
        entry->placement = ADX_AT_BYTE;
        entry->offset = end % adx_query_search(query)->header->payload & 0x7FF;
        entry->address = (entry->address + (entry->offset == 0 ? 1U : 0U)) & 0x1FFFFFFU;
    }
    return true;
}

airdex_status airdex_query_stream(airdex_query *query, void (*streamed)(void *context, const airdex_result *result))
{
    airdex_status status;
    if (adx_query_filter(query) || !streamed)
        return AIRDEX_BAD_CALL;
    stream *s = (stream *)adx_query_add_sink(query, sizeof *s, &status);
    if (s)
        *s = (stream){{open_stream, take, NULL, recorded, close_stream}, streamed, false};
    return status;
}
