/* One round, from the header that opens it to its answer. */
#include "client_sdk/query/state.h"
#include "index_formats/air/numbers/real.h"
#include "index_formats/search/annex.h"

/* The units that a station has by default: just under a metre on the globe, and a metre on the plane. */
enum { USUAL_GLOBE_STEP = 80, USUAL_PLANE_STEP = 1000 };

bool adx_round_suits_space(const airdex_query *query)
{
    const adx_query_settings *settings = &query->settings;
    if (adx_is_globe(&adx_link_of(query)->header.space))
        return settings->space != AIRDEX_PLANE && !adx_is_beyond_pole((airdex_kind)settings->kind, settings->y);
    bool wraps = settings->kind == AIRDEX_BOX && adx_real_is_less(settings->box.x1, settings->box.x0);
    return settings->space != AIRDEX_GLOBE && !wraps;
}

void adx_round_clear(airdex_query *query, uint32_t stride)
{
    adx_findings *found = &query->found;
    const adx_stamp *stamp = &adx_link_of(query)->stamp;
    adx_monitor_turn_over(query);
    if (query->room)
        query->room->fit(query, stride);
    adx_results_clear(&found->results, stride);
    found->unknown.count = 0;
    found->status = AIRDEX_OK;
    found->cycle = stamp->cycle;
    found->time_ms = stamp->time_ms;
    query->search.span_count = 0;
    query->found.awaited_records = 0;
    if (query->filter)
        query->filter->least_key = 0;
    query->reach_limited = false;
}

/* How many bytes each result gets for its record. */
static uint32_t record_stride(const airdex_query *query)
{
    uint32_t longest = ADX_MAX(query->search.header->record_max, ADX_STRIDE_MIN);
    return query->settings.record_room < ADX_STRIDE_MIN ? 0 : ADX_MIN(query->settings.record_room, longest);
}

ADX_OWN_FRAME static void open_round(airdex_query *query)
{
    const adx_link *link = adx_link_of(query);
    adx_search *search = &query->search;
    bool follow = query->settings.follow;
    if (follow && (query->state == ADX_QUERY_RESTING || query->state == ADX_QUERY_RESTARTING))
        query->asked = adx_link_cycle_start(link);
    bool had_slow_lane = adx_has_slow_lane(search->format);
    search->format = link->format;
    if (had_slow_lane != adx_has_slow_lane(link->format) || (had_slow_lane && query->run_changes != link->run_changes))
        adx_query_share_work(query);
    search->in_cycle = query->state != ADX_QUERY_ASKED || link->slot < link->header.layout.head ||
                       (follow && query->cycles != link->cycles);
    query->relation = (uint8_t)adx_monitor_relation(query);
    adx_query_on(query, ADX_ON_OPEN);
    adx_round_clear(query, record_stride(query));
    if (link->format->moving)
        query->found.time_ms += link->format->moving->choose_moment(search, link->stamp.cycle - link->edition_cycle,
                                                                    query->settings.variant->at_ms);
    adx_monitor_open(query);
    query->cycles = link->cycles;
    query->last_cycle = link->stamp.cycle;
    query->run_changes = link->run_changes;
    adx_query_aim(query, link->cycles);
    if (query->filter && query->relation != ADX_SAME)
        query->filter->open(query);
}

/* A pass goes down the index once. */
static void begin_pass(airdex_query *query)
{
    adx_search *search = &query->search;
    search->once = query->sink != NULL;
    search->paced = query->sink && query->sink->recorded;
    adx_search_begin(search);
    adx_coverage_begin(search);
    adx_search_review(search, 0);
}

static void open_sink(airdex_query *query)
{
    query->found.count = 0;
    if (query->sink && query->sink->open)
        query->sink->open(query);
}

ADX_OWN_FRAME static void begin_search(airdex_query *query)
{
    adx_search *search = &query->search;
    adx_query_on(query, ADX_ON_PREPARED);
    search->wants_whole_region = !query->hooks || !query->hooks->admits;
    search->counts_hold = search->wants_whole_region && !query->filter && !query->settings.variant->sieve;
    adx_monitor_carry(query);
    if (!query->is_carrying)
        open_sink(query);
    begin_pass(query);
}

/* Reads a bucket of the index if the frontier wants it, and returns whether it did. */
static bool read_if_wanted(airdex_query *query, uint32_t address, const uint8_t *payload, bool is_from_air)
{
    adx_search *search = &query->search;
    adx_level level = adx_search_take(search, &address);
    if (level == ADX_LEVEL_NONE)
        return false;
    if (level == ADX_LEVEL_COVERAGE)
        adx_coverage_read(search, address, payload);
    else if (level != ADX_LEVEL_DICTIONARY)
        adx_search_read(search, level, address, payload);
    else if (query->filter)
        query->filter->read(query, address, payload);
    else
        query->hooks->read(query, address, payload);
    bool is_reusable = level == ADX_LEVEL_POSITIONS || (level == ADX_LEVEL_DIRECTORY && !query->filter);
    if (is_from_air && is_reusable && search->monitoring && search->format->keeps_buckets)
        adx_cache_keep(search, address, payload);
    if (!query->filter || search->counts_hold)
        query->may_tighten = true;
    adx_search_review(search, address);
    return true;
}

bool adx_round_advance(airdex_query *query)
{
    adx_search *search = &query->search;
    bool begins = query->state == ADX_QUERY_PREPARING && search->span_count == 0;
    if (begins)
        begin_search(query);
    if (query->state != ADX_QUERY_SEARCHING)
        return false;
    uint32_t address;
    if (search->format->keeps_buckets)
        for (const uint8_t *kept; (kept = adx_cache_find(search, &address));)
            read_if_wanted(query, address, kept, false);
    bool index_is_done = search->span_count == 0 || search->spans[0].level == ADX_LEVEL_COVERAGE;
    if (index_is_done && search->format->resume)
        search->format->resume(search);
    if (query->filter && search->span_count == 0 && query->found.awaited_records == 0 &&
        query->filter->filtering->widen(query))
        begin_pass(query);
    return begins;
}

/* Opens a round if it is time for one. A continuous query that comes in mid-cycle to data that may change could not
 * finish, so it waits for the next cycle. */
static void open_if_due(airdex_query *query)
{
    const adx_link *link = adx_link_of(query);
    bool is_new_cycle = link->cycles != query->cycles;
    bool is_too_late = !is_new_cycle && !link->stamp.unchanged_next_cycle && link->slot >= link->header.layout.head;
    if (query->state == ADX_QUERY_ASKED && query->settings.follow && is_too_late)
        adx_query_on(query, ADX_ON_DEFER);
    bool waits_for_cycle = query->state == ADX_QUERY_DEFERRED || query->state == ADX_QUERY_RESTING;
    bool may_open =
        query->state == ADX_QUERY_ASKED || query->state == ADX_QUERY_RESTARTING || (waits_for_cycle && is_new_cycle);
    const struct adx_variant *variant = query->settings.variant;
    if (may_open && (!variant->is_due || variant->is_due(query)))
        open_round(query);
}

void adx_round_hear(airdex_query *query, const adx_reception *reception, bool is_new_edition)
{
    const adx_link *link = adx_link_of(query);
    const adx_layout *layout = &link->header.layout;
    if (is_new_edition && adx_query_is_in_round(query))
        adx_query_on(query, ADX_ON_NEW_EDITION);
    if (!adx_link_is_ready(link))
        return;
    open_if_due(query);
    if (!adx_query_is_in_round(query))
        return;
    query->last_cycle = link->stamp.cycle;
    if (!adx_round_suits_space(query))
        return;
    /* A bucket that ends the preparation may also hold the root of the search that then begins. */
    uint32_t address = adx_layout_address(layout, link->slot);
    bool is_index = false;
    adx_round_advance(query);
    do
        is_index |= read_if_wanted(query, address, reception->payload, true);
    while (adx_round_advance(query));
    if (query->found.awaited_records > 0 && address >= adx_layout_base(layout, ADX_LAYERS)) {
        adx_records_hear(query, address, reception->payload, !is_index && !reception->early);
        adx_round_advance(query);
    }
}

/* Without a header, a position that could be in degrees is taken to be. */
static bool seems_on_globe(const adx_query_settings *settings)
{
    if (settings->space != AIRDEX_ANY_SPACE)
        return settings->space == AIRDEX_GLOBE;
    return (uint64_t)adx_real_floor(settings->x, 0) + 180 <= 360 &&
           (uint64_t)adx_real_floor(settings->y, 0) + 90 <= 180;
}

/* A query that ends without a round knows nothing, in whatever space it can. */
static void open_empty(airdex_query *query, bool is_silent)
{
    adx_link *link = adx_link_of(query);
    if (!link->format) {
        bool globe = seems_on_globe(&query->settings);
        adx_space_init(&link->header.space, globe, globe ? USUAL_GLOBE_STEP : USUAL_PLANE_STEP);
    }
    if (query->search.format != link->format) {
        query->search.format = link->format;
        adx_query_share_work(query);
    }
    adx_round_clear(query, 0);
    query->found.status = link->format && !is_silent ? AIRDEX_UNHEARD : AIRDEX_NO_SIGNAL;
    adx_query_aim(query, link->cycles);
}

static void add_lacking_leaves(airdex_query *query)
{
    const adx_box *box;
    uint32_t turn_cycles;
    for (unsigned i = 0; (box = query->search.format->moving->lacking(&query->search, i, &turn_cycles)); i++)
        adx_query_add_unknown(query, box, AIRDEX_SLOW_LANE);
}

/* Whatever the round did not get to hear becomes unknown. */
static void finish_findings(airdex_query *query, bool is_silent)
{
    adx_search *search = &query->search;
    if (!adx_query_is_in_round(query))
        open_empty(query, is_silent);
    query->has_searched = query->state >= ADX_QUERY_SEARCHING;
    if (!query->has_searched) {
        open_sink(query);
        adx_query_all_unknown(query, adx_round_suits_space(query) ? AIRDEX_UNHEARD : AIRDEX_WRONG_SPACE);
    }
    for (uint32_t i = 0; i < search->span_count; i++)
        adx_query_add_unknown(query, &search->spans[i].box, AIRDEX_UNHEARD);
    search->span_count = 0;
    if (query->has_searched && adx_has_slow_lane(search->format))
        add_lacking_leaves(query);
    if (query->filter)
        query->filter->filtering->close(query);
    adx_query_settle(query);

    if (query->client->details)
        query->client->details->review(query, true);
    if (query->sink && query->sink->close)
        query->sink->close(query);
    if (query->settings.follow && !is_silent)
        adx_changes_mark(query);
}

static void close_round(airdex_query *query, bool is_silent)
{
    airdex_client *client = query->client;
    airdex_answer answer;
    finish_findings(query, is_silent);
    adx_answer_of(query, &answer);
    query->tuning = query->guard = query->unindexed = 0;
    if (!query->search.in_cycle)
        query->cycles = client->link.cycles;
    adx_query_on(query, ADX_ON_ANSWER);
    if (!query->settings.follow || client->is_ending)
        airdex_query_cancel(query);
    bool was_answering = client->is_answering;
    client->is_answering = true;
    if (query->hooks && query->hooks->answered)
        query->hooks->answered(query, &answer);
    else
        query->settings.answered(query->settings.context, query, &answer);
    client->is_answering = was_answering;
}

void adx_round_close(airdex_query *query)
{
    close_round(query, false);
}

void adx_round_close_in_silence(airdex_query *query)
{
    ADX_ASSERT(query->settings.follow && !adx_query_is_in_round(query));
    close_round(query, true);
}
