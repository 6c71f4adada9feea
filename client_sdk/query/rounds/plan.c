/* Which slot a query needs next, and when it has waited long enough. */
#include "client_sdk/query/state.h"

/* A snapshot without a deadline of its own waits for so many cycles, and on a real clock for at least so long. */
enum {
    DEADLINE_CYCLES = 16,
    LEAST_DEADLINE_MS = 10000,
    TURNS_TO_WAIT = 3,          /* For a slow lane, it waits for so many of its turns besides. */
    GUESSED_CYCLE_SLOTS = 4096, /* It stands in for the cycle's length until a header has been heard. */
};

/* A continuous query says that its channel is silent within so many cycles, or at least so long, of its due time. */
enum {
    SILENT_CYCLES = 3,
    LEAST_SILENT_MS = 59000,
    AWAITED_CYCLES = 6, /* What a query awaits, such as trails, comes at least this often. */
    NS_IN_MS = 1000000,
};

/* For how many cycles it is worth waiting for the slow lane; 0 if the round lacks nothing of it. */
static uint32_t slow_lane_cycles(const airdex_query *query, bool only_if_lacking)
{
    uint32_t turn_cycles;
    if (!adx_has_slow_lane(query->search.format))
        return 0;
    bool lacks = query->search.format->moving->lacking(&query->search, 0, &turn_cycles) != NULL;
    return lacks || !only_if_lacking ? TURNS_TO_WAIT * ADX_MIN(turn_cycles, UINT16_MAX) : 0;
}

bool adx_misses_deadline(const airdex_query *query, uint32_t slot)
{
    const adx_link *link = adx_link_of(query);
    bool has_real_clock = link->options.tick_hz != 0;
    adx_moment end = adx_link_heard_by(link, slot);
    uint64_t waited_ms = adx_link_ms_between(link, query->asked, end);
    if (query->settings.deadline_ms > 0 && (has_real_clock || link->slot_ns != 0))
        return waited_ms > query->settings.deadline_ms;
    if (has_real_clock && link->slot_ns == 0)
        return waited_ms > ADX_UNHEARD_DEADLINE_MS && !adx_link_stays_awake(link);
    if (has_real_clock && waited_ms <= LEAST_DEADLINE_MS)
        return false;
    uint32_t cycle_slots = link->format ? link->header.layout.slots : GUESSED_CYCLE_SLOTS;
    uint64_t cycles = DEADLINE_CYCLES + slow_lane_cycles(query, false);
    return adx_link_slots_between(link, query->asked, end) > cycles * ADX_MAX(cycle_slots, link->next_header);
}

uint32_t adx_within_deadline(airdex_query *query, uint32_t slot)
{
    return slot == ADX_NEVER || adx_misses_deadline(query, slot) ? ADX_NEVER : slot;
}

/* What says where the edition changed is of use only before the index. If it is lost, all of its box changed. */
static void give_up_lost_changes(airdex_query *query)
{
    const adx_link *link = adx_link_of(query);
    adx_search *search = &query->search;
    const adx_header *header = search->header;
    uint32_t index = ADX_MIN(header->index_at, header->layout.layers[0].length - 1);
    uint32_t index_slot = adx_layout_next(&header->layout, index, index, link->slot);
    while (search->span_count > 0 && search->spans[0].level == ADX_LEVEL_CHANGES) {
        if (adx_span_next(search, &search->spans[0], link->first_open_slot) <= index_slot)
            break;
        adx_monitor_changed(query, &search->spans[0].box);
        adx_search_remove(search, 0);
    }
    adx_round_advance(query);
}

/* The first slot of the next cycle that can still be heard. */
static uint32_t next_cycle_slot(const adx_link *link)
{
    return ADX_MAX(link->header.layout.slots, link->first_open_slot);
}

/* A snapshot that lacks slow leaves searches the next cycle too, if that leaves time to finish the search. */
static bool awaits_slow_lane(const airdex_query *query)
{
    uint32_t cycles = query->settings.follow || query->state != ADX_QUERY_SEARCHING ? 0 : slow_lane_cycles(query, true);
    uint32_t slots = adx_link_of(query)->header.layout.slots;
    if (cycles == 0 || adx_misses_deadline(query, 2 * slots + slots / 2))
        return false;
    return query->settings.deadline_ms > 0 || adx_query_latency(query) / slots <= cycles;
}

static uint32_t plan_round(airdex_query *query)
{
    const adx_link *link = adx_link_of(query);
    uint32_t from = link->first_open_slot;
    uint32_t cycle_slots = link->header.layout.slots;
    if (!adx_round_suits_space(query))
        return ADX_NEVER;
    if (query->state == ADX_QUERY_PREPARING)
        give_up_lost_changes(query);
    uint32_t slot = adx_search_next(&query->search, from);
    if (query->found.awaited_records > 0 && slot != from) {
        uint32_t record_slot = adx_records_next(query, from);
        query->wants_record = record_slot < slot;
        slot = ADX_MIN(slot, record_slot);
    }
    if (slot == ADX_NEVER && awaits_slow_lane(query))
        return next_cycle_slot(link);
    if (slot == ADX_NEVER || slot < cycle_slots)
        return slot;
    if (query->settings.follow)
        return query->search.in_cycle || from >= 2 * cycle_slots ? ADX_NEVER : slot;
    if (link->stamp.unchanged_next_cycle || slot == cycle_slots)
        return slot;
    /* The edition may change, and the start of the cycle is then the place to begin again. */
    query->wants_record = false;
    return next_cycle_slot(link);
}

static uint32_t wanted_slot(airdex_query *query)
{
    const adx_link *link = adx_link_of(query);
    if (query->state == ADX_QUERY_ABANDONED)
        return ADX_NEVER;
    if (!adx_link_is_ready(link))
        return adx_link_header_slot(link);
    if (adx_query_is_in_round(query))
        return plan_round(query);
    bool waits_for_cycle = query->state == ADX_QUERY_DEFERRED || query->state == ADX_QUERY_RESTING;
    if (waits_for_cycle && query->cycles == link->cycles)
        return next_cycle_slot(link);
    return adx_layout_next(&link->header.layout, 0, 0, link->first_open_slot);
}

uint32_t adx_round_plan(airdex_query *query)
{
    ADX_ASSERT(adx_query_is_asked(query) && query->state != ADX_QUERY_MERGING);
    query->wants_record = false;
    uint32_t slot = wanted_slot(query);
    const struct adx_variant *variant = query->settings.variant;
    return variant->limit ? variant->limit(query, slot) : slot;
}

/* `asked` is the start of the cycle of the last round. A network sees to the silence of its parts. */
bool adx_round_is_overdue(const airdex_query *query)
{
    const adx_link *link = adx_link_of(query);
    const struct adx_variant *variant = query->settings.variant;
    bool is_between_rounds = query->state == ADX_QUERY_RESTING || query->state == ADX_QUERY_RESTARTING;
    if (!query->settings.follow || !is_between_rounds || query->hooks || query->found.status == AIRDEX_NO_SIGNAL)
        return false;
    if (adx_link_is_in_step(link))
        return false;
    uint64_t cycle_ms = adx_divide(link->header.slot_ns * link->header.layout.slots, NS_IN_MS);
    uint64_t due_ms = ADX_MAX(variant->every_ms, (variant->passes ? AWAITED_CYCLES : 1) * cycle_ms);
    uint64_t limit_ms = due_ms + ADX_MAX(SILENT_CYCLES * cycle_ms, LEAST_SILENT_MS);
    return adx_link_ms_between(link, query->asked, adx_link_window_end(link)) > limit_ms;
}
