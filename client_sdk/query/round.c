/* One round, from the header that opens it to its answer. */
#include "client_sdk/query/query.h"
#include "index_formats/search/annex.h"

#include <string.h>

enum { DEADLINE_CYCLES = 16, LIVE_DEADLINE_S = 10, UNHEARD_DEADLINE_S = 30, UNHEARD_CYCLE = 4096, DEFAULT_STEP = 80 };

static bool suits_space(const airdex_query *query)
{
    bool globe = query->client->header.space.half != 0;
    if (query->kind == AIRDEX_BOX && query->shape.box.x0 > query->shape.box.x1 && !globe)
        return false;
    return query->space == AIRDEX_ANY_SPACE || (query->space == AIRDEX_GLOBE) == globe;
}

static void open_round(airdex_query *query)
{
    airdex_client *client = query->client;
    adx_search *search = &query->search;
    uint32_t stride = ADX_MIN(query->record_room, ADX_MAX(client->header.record_max, sizeof(uint32_t)));
    if (query->follow && query->started && client->slot_ticks > 0)
        query->asked = client->anchor_end - (uint64_t)((client->slot + 1) * client->slot_ticks);
    search->format = client->format;
    search->span_count = 0;
    search->in_cycle = query->started || query->from_start || client->slot < client->header.layout.head ||
                       (query->follow && query->cycles != client->cycles);
    query->status = AIRDEX_OK;
    adx_monitor_open(query);
    adx_results_clear(&query->results, stride < sizeof(uint32_t) ? 0 : stride);
    query->unknown.count = query->pending = query->left = 0;
    query->floor = 0;
    query->cycle = query->known_until = client->stamp.cycle;
    query->cycles = client->cycles;
    query->runs = client->runs;
    query->time_ms = client->stamp.time_ms;
    query->started = true;
    query->from_start = query->cut = query->carrying = false;
    query->phase = ADX_PREPARING;
    adx_query_aim(query, client->cycles);
    if (query->filter && query->relation != ADX_SAME)
        query->filter->open(query);
}

static void begin_pass(airdex_query *query)
{
    adx_search *search = &query->search;
    const adx_header *header = search->header;
    memset(search->steps, 0, sizeof search->steps);
    search->spent = 0;
    search->merged = false;
    search->once = search->ordered = query->sink != NULL;
    search->paced = query->sink && query->sink->recorded;
    if (header->objects > 0 && (!query->filter || query->filter->ids.count > 0) &&
        adx_search_wants(search, &header->extent))
        search->format->begin(search);
}

static void begin_search(airdex_query *query)
{
    adx_search *search = &query->search;
    query->phase = ADX_SEARCHING;
    search->ungated = !query->hooks || !query->hooks->admits;
    search->counts_hold = search->ungated && !query->filter;
    adx_monitor_carry(query);
    if (!query->sink || !query->carrying)
        query->count = 0;
    if (query->sink && query->sink->open && !query->carrying)
        query->sink->open(query);
    begin_pass(query);
    adx_coverage_begin(search);
    adx_search_review(search, 0);
}

static bool read_if_wanted(airdex_query *query, uint32_t address, const uint8_t *payload, bool keep)
{
    adx_search *search = &query->search;
    adx_level level = adx_search_take(search, &address);
    if (level == ADX_LEVEL_NONE)
        return false;
    if (level == ADX_LEVEL_COVERAGE)
        adx_coverage_read(search, address, payload);
    else if (level == ADX_LEVEL_DICTIONARY && !query->filter)
        query->hooks->read(query, address, payload);
    else if (level == ADX_LEVEL_DICTIONARY)
        query->filter->read(query, address, payload);
    else
        search->format->read(search, level, address, payload);
    bool reusable = level == ADX_LEVEL_POSITIONS || (level == ADX_LEVEL_DIRECTORY && !query->filter);
    if (keep && reusable && search->monitoring && search->format->keeps_buckets)
        adx_cache_keep(search, address, payload);
    query->loose = query->loose || !query->filter || search->counts_hold;
    adx_search_review(search, address);
    return true;
}

/* Goes as far as it can without hearing anything. True if the search has just begun. */
static bool advance(airdex_query *query)
{
    adx_search *search = &query->search;
    bool begins = query->phase == ADX_PREPARING && search->span_count == 0;
    if (begins)
        begin_search(query);
    if (query->phase != ADX_SEARCHING)
        return false;
    uint32_t address;
    if (search->format->keeps_buckets)
        for (const uint8_t *kept; (kept = adx_cache_find(search, &address));)
            read_if_wanted(query, address, kept, false);
    bool exhausted = search->span_count == 0 || search->spans[0].level == ADX_LEVEL_COVERAGE;
    if (exhausted && search->format->resume)
        search->format->resume(search);
    /* With a filter, the nearest objects that there was room for may all have failed it: go on beyond them. */
    if (query->cut && query->filter && search->span_count == 0 && query->pending == 0 && !query->follow &&
        query->results.count < ADX_MIN(query->k, query->results.capacity) && search->region.reach >= query->floor) {
        query->floor = search->region.reach + 1;
        query->cut = false;
        query->tie = search->region.reach = ADX_ANY_KEY;
        search->region.bounds = adx_space_all(search->region.space);
        begin_pass(query);
        adx_coverage_begin(search);
        adx_search_review(search, 0);
    }
    return begins;
}

/* A continuous query that comes in mid-cycle to data that may change could not finish, and waits. */
static bool may_open(airdex_query *query)
{
    const airdex_client *client = query->client;
    if (query->from_start)
        return client->cycles != query->cycles;
    query->from_start = query->follow && !query->started && !client->stamp.unchanged_next_cycle &&
                        client->cycles == query->cycles && client->slot >= client->header.layout.head;
    return !query->from_start;
}

void adx_round_hear(airdex_query *query, const uint8_t *payload, bool renewed, bool early)
{
    const airdex_client *client = query->client;
    if (renewed && query->phase != ADX_WAITING) {
        query->phase = ADX_WAITING;
        query->ending = query->pinned;
    }
    if (!adx_tuner_ready(client) || (query->phase == ADX_WAITING && (query->ending || !may_open(query))))
        return;
    if (query->phase == ADX_WAITING)
        open_round(query);
    query->known_until = client->stamp.cycle;
    if (!suits_space(query))
        return;
    uint32_t address = adx_layout_address(&client->header.layout, client->slot);
    advance(query);
    bool indexed = read_if_wanted(query, address, payload, true);
    if (advance(query) && read_if_wanted(query, address, payload, true)) {
        indexed = true;
        advance(query);
    }
    if (query->pending > 0 && address >= adx_layout_base(&client->header.layout, ADX_LAYERS)) {
        adx_records_hear(query, address, payload, !indexed && !early);
        advance(query);
    }
}

bool adx_round_is_over(const airdex_query *query)
{
    return query->client->cycles - query->cycles >= (query->search.in_cycle ? 1U : 3U);
}

static bool misses_deadline(const airdex_query *query, uint32_t slot)
{
    const airdex_client *client = query->client;
    double hz = client->options.tick_hz;
    double ticks = (client->slot_ticks > 0 ? LIVE_DEADLINE_S : UNHEARD_DEADLINE_S) * hz;
    if (query->deadline_ms > 0 && (hz > 0 || client->header.bucket_ns > 0)) {
        ticks = query->deadline_ms * (hz > 0 ? hz / 1e3 : 1e6 / (double)client->header.bucket_ns);
    } else {
        uint32_t cycle = ADX_MAX(client->format ? client->header.layout.slots : UNHEARD_CYCLE, client->next_header);
        double cycles = (double)DEADLINE_CYCLES * cycle * (hz > 0 ? client->slot_ticks : 1);
        ticks = ADX_MAX(ticks, cycles);
    }
    uint64_t end = client->state == ADX_LOST ? client->now : ADX_MAX(adx_clock_end(client, slot), client->now);
    return (double)(end - query->asked) > ticks;
}

/* What says where the edition changed is of use only before the index. If it is lost, all of it changed. */
static void give_up_changes(airdex_query *query)
{
    adx_search *search = &query->search;
    const adx_header *header = search->header;
    uint32_t index = ADX_MIN(header->index_at, header->layout.layers[0].length - 1);
    uint32_t first_copy = adx_layout_next(&header->layout, index, index, query->client->slot);
    while (search->span_count > 0 && search->spans[0].level == ADX_LEVEL_CHANGES &&
           adx_span_next(search, &search->spans[0], query->client->from) > first_copy) {
        adx_monitor_changed(query, &search->spans[0].box);
        adx_search_remove(search, 0);
    }
    advance(query);
}

static uint32_t plan_search(airdex_query *query)
{
    const airdex_client *client = query->client;
    uint32_t slots = client->header.layout.slots;
    if (!suits_space(query))
        return ADX_NEVER;
    if (query->phase == ADX_PREPARING)
        give_up_changes(query);
    uint32_t slot = adx_search_next(&query->search, client->from);
    uint32_t record = query->pending > 0 && slot != client->from ? adx_records_next(query, client->from) : ADX_NEVER;
    query->awaits_record = record < slot;
    slot = ADX_MIN(slot, record);
    if (slot == ADX_NEVER || slot < slots)
        return slot;
    if (query->follow)
        return query->search.in_cycle || client->from / slots > 1 ? ADX_NEVER : slot;
    if (client->stamp.unchanged_next_cycle || slot == slots)
        return slot;
    /* If the edition has changed, the start of the cycle is the place to begin again. */
    query->awaits_record = false;
    return ADX_MAX(slots, client->from);
}

uint32_t adx_round_plan(airdex_query *query)
{
    const airdex_client *client = query->client;
    const adx_layout *layout = &client->header.layout;
    query->awaits_record = false;
    if (query->ending && query->phase == ADX_WAITING && !query->follow)
        return ADX_NEVER;
    if (!adx_tuner_ready(client))
        query->want = adx_tuner_want(client);
    else if (query->phase != ADX_WAITING)
        query->want = plan_search(query);
    else if (query->from_start && query->cycles == client->cycles)
        query->want = ADX_MAX(layout->slots, client->from);
    else
        query->want = adx_layout_next(layout, 0, 0, client->from);
    return query->want != ADX_NEVER && !query->follow && misses_deadline(query, query->want) ? ADX_NEVER : query->want;
}

/* A query that ends without a round knows nothing, in whatever space it can. */
static void open_empty(airdex_query *query)
{
    airdex_client *client = query->client;
    bool globe =
        query->space ? query->space == AIRDEX_GLOBE : query->x * query->x + query->y * query->y <= 180 * 180 + 90 * 90;
    if (!client->format)
        adx_space_init(&client->header.space, globe, globe ? DEFAULT_STEP : 1000);
    adx_results_clear(&query->results, 0);
    query->unknown.count = query->search.span_count = 0;
    query->pending = query->count = 0;
    query->cycle = client->stamp.cycle;
    query->time_ms = client->stamp.time_ms;
    query->status = client->format ? AIRDEX_UNHEARD : AIRDEX_NO_SIGNAL;
    query->cut = false;
    adx_query_aim(query, client->cycles);
}

void adx_round_close(airdex_query *query)
{
    adx_search *search = &query->search;
    if (query->phase == ADX_WAITING)
        open_empty(query);
    if (query->phase != ADX_SEARCHING) {
        adx_box all = adx_space_all(search->region.space);
        query->count = 0;
        if (query->sink && query->sink->open)
            query->sink->open(query);
        adx_gather_unknown(query, &all, suits_space(query) ? AIRDEX_UNHEARD : AIRDEX_WRONG_SPACE);
    }
    for (uint32_t i = 0; i < search->span_count; i++)
        adx_gather_unknown(query, &search->spans[i].box, AIRDEX_UNHEARD);
    search->span_count = 0;
    adx_answer_settle(query);
    if (query->hooks && query->hooks->revise)
        query->hooks->revise(query);
    if (query->sink && query->sink->close)
        query->sink->close(query);
    if (query->follow)
        adx_monitor_compare(query);

    airdex_answer answer = adx_answer_of(query);
    query->tuning = query->guard = query->unindexed = 0;
    query->answered_once = query->phase == ADX_SEARCHING;
    query->phase = ADX_WAITING;
    query->from_start = true;
    query->cycles = search->in_cycle ? query->cycles : query->client->cycles;
    if (!query->follow || query->ending)
        airdex_query_cancel(query);
    if (query->hooks && query->hooks->answered)
        query->hooks->answered(query, &answer);
    else
        query->answered(query->context, query, &answer);
}
