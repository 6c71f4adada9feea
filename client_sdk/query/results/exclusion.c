/* Objects that a query leaves out. A moving format has each record at hand as it offers the object, so the test comes
 * before the object takes any room or lowers any threshold. */
#include "client_sdk/query/state.h"

typedef struct {
    adx_sieve sieve;
    const airdex_exclusion *exclusion;
    uint8_t *record; /* That of the object being tested. */
} exclusion_state;

enum { ALIGNMENT = 8 };

_Static_assert(sizeof(exclusion_state) + ADX_PACING_SIZE + 2 * (size_t)ALIGNMENT <= AIRDEX_FEATURE_SIZE,
               "AIRDEX_FEATURE_SIZE is too small");

static bool leaves_out(const adx_sieve *sieve, airdex_query *query, const adx_candidate *candidate)
{
    const exclusion_state *state = (const exclusion_state *)(const void *)sieve;
    const airdex_exclusion *exclusion = state->exclusion;
    adx_results scratch = {.records = state->record, .stride = query->settings.record_room};
    adx_entry entry = adx_entry_of(candidate, 0);
    ADX_ASSERT(candidate->placement == ADX_IN_LEAF);
    entry.size = query->search.format->moving->spell(&query->search, candidate, state->record, scratch.stride) & 0x1FFF;
    adx_records_seal(&scratch, &entry);
    if (!adx_entry_has_id(&entry))
        return false;
    for (uint32_t i = 0; i < exclusion->id_count; i++)
        if (adx_id_order((const uint8_t *)exclusion->ids[i], state->record) == 0)
            return true;
    if (!exclusion->leaves_out)
        return false;
    airdex_result result;
    adx_query_describe(query, &scratch, &entry, adx_link_of(query), &result);
    return exclusion->leaves_out(query->settings.context, query, &result);
}

airdex_status airdex_query_leave_out(airdex_query *query, const airdex_exclusion *exclusion)
{
    uint32_t record_room = query->settings.record_room;
    bool suits = exclusion && (exclusion->ids || exclusion->id_count == 0) && record_room >= ADX_STRIDE_MIN &&
                 !query->settings.variant->sieve && !query->client;
    if (!suits)
        return AIRDEX_BAD_CALL;
    if (adx_query_spare_bytes(query) < sizeof(exclusion_state) + ADX_PACING_SIZE + 2 * (size_t)ALIGNMENT + record_room)
        return AIRDEX_SHORT_MEMORY;
    exclusion_state *state = adx_query_reserve(query, sizeof *state);
    *state = (exclusion_state){{leaves_out}, exclusion, adx_query_reserve(query, record_room)};
    adx_query_own_variant(query)->sieve = &state->sieve;
    return AIRDEX_OK;
}
