/* Setting a query up, and asking it. */
#include "client_sdk/query/state.h"
#include "index_formats/air/numbers/real.h"

#include <string.h>

enum {
    SPANS_MAX = 2048, /* Every bucket heard walks the frontier, so it must not grow with the memory. */
    CACHE_MAX = 16384,
    LEAST_SPANS = 9,
    LEAST_BOXES = 8,
    ROOMY_WORK = 2048, /* With this much working memory, a third of it is enough of a cache to hold buckets. */
};

_Static_assert(sizeof(airdex_query) + ADX_WORK_MIN + 8 <= AIRDEX_QUERY_SIZE(0, 0, false),
               "AIRDEX_QUERY_SIZE is too small");

static bool are_finite(double a, double b)
{
    return adx_real_is_finite(a) && adx_real_is_finite(b);
}

static bool is_valid_shape(const airdex_query_options *options)
{
    const airdex_box *box = &options->box;
    if (options->kind == AIRDEX_NEAREST)
        return options->k > 0 && (options->max_results > 0 || options->k <= ADX_OBJECTS_MAX);
    if (options->kind != AIRDEX_BOX)
        return options->kind <= AIRDEX_EVERYWHERE && adx_real_is_length(options->size_m);
    if (!are_finite(box->x0, box->x1) || !are_finite(box->y0, box->y1) || adx_real_is_less(box->y1, box->y0))
        return false;
    return options->space != AIRDEX_PLANE || !adx_real_is_less(box->x1, box->x0);
}

bool adx_is_beyond_pole(airdex_kind kind, double y)
{
    bool has_position = kind != AIRDEX_BOX && kind != AIRDEX_EVERYWHERE;
    return has_position && (adx_real_is_less(90, y) || adx_real_is_less(y, -90));
}

static bool is_valid(const airdex_query_options *options)
{
    if (options->space == AIRDEX_GLOBE && adx_is_beyond_pole(options->kind, options->y))
        return false;
    return options->answered && are_finite(options->x, options->y) && options->space <= AIRDEX_PLANE &&
           options->record_size <= AIRDEX_RECORD_MAX && options->max_results <= ADX_OBJECTS_MAX &&
           is_valid_shape(options);
}

static void shape_range(const adx_query_settings *settings, adx_region *region)
{
    const adx_space *space = region->space;
    const airdex_box *box = &settings->box;
    if (settings->kind == AIRDEX_RADIUS)
        adx_region_shrink(region, adx_key_of_metres(space, settings->size_m));
    else if (settings->kind == AIRDEX_WINDOW)
        region->bounds = adx_space_window(space, &region->origin, settings->size_m);
    else if (settings->kind == AIRDEX_BOX && (adx_is_globe(space) || !adx_real_is_less(box->x1, box->x0)))
        region->bounds = adx_space_round_box(space, (double[]){box->x0, box->y0, box->x1, box->y1});
}

void adx_settings_choose_variant(adx_query_settings *settings, bool is_nearest, bool follow)
{
    static const struct adx_variant nearest_snapshot = {.limit = adx_within_deadline, .at_ms = ADX_NEVER};
    static const struct adx_variant range_snapshot = {
        .shape = shape_range, .limit = adx_within_deadline, .at_ms = ADX_NEVER};
    static const struct adx_variant nearest_monitor = {.at_ms = ADX_NEVER};
    static const struct adx_variant range_monitor = {.shape = shape_range, .at_ms = ADX_NEVER};
    settings->follow = follow;
    if (is_nearest)
        settings->variant = follow ? &nearest_monitor : &nearest_snapshot;
    else
        settings->variant = follow ? &range_monitor : &range_snapshot;
}

static void take_settings(adx_query_settings *settings, const airdex_query_options *options)
{
    settings->kind = (uint8_t)options->kind;
    settings->space = (uint8_t)options->space;
    adx_settings_choose_variant(settings, options->kind == AIRDEX_NEAREST, options->follow);
    settings->record_room = options->record_size;
    settings->deadline_ms = options->deadline_ms;
    settings->answered = options->answered;
    settings->locate = options->locate;
    settings->context = options->context;
    settings->x = options->x;
    settings->y = options->y;
    if (options->kind == AIRDEX_BOX)
        settings->box = options->box;
    else
        settings->size_m = options->size_m;
}

/* The memory holds the query, the entries, the working memory, and last the records. */
airdex_status airdex_query_init(airdex_query **made, void *memory, size_t size, const airdex_query_options *options)
{
    if (!made || !memory || !options || !is_valid(options))
        return AIRDEX_BAD_CALL;
    uint32_t k = options->kind == AIRDEX_NEAREST ? options->k : 0;
    uint32_t capacity = options->max_results ? options->max_results : k;
    uint32_t entries = options->follow ? 2 * capacity : capacity;
    size_t entry_bytes = sizeof(adx_entry) + options->record_size;
    if (size < AIRDEX_QUERY_SIZE(0, 0, false) || (size - AIRDEX_QUERY_SIZE(0, 0, false)) / entry_bytes < entries)
        return AIRDEX_SHORT_MEMORY;
    /* This is the same on every machine, whatever its padding, so that all hear the same buckets. */
    size_t work_size = ADX_WORK_MIN + size - AIRDEX_QUERY_SIZE(0, 0, false) - entries * entry_bytes;
    airdex_query *query = *made = memset(adx_align(memory, &size), 0, sizeof *query);
    take_settings(&query->settings, options);
    query->settings.k = k;
    query->search.region.ranking = options->kind == AIRDEX_NEAREST ? &adx_ranking_of_nearest : &adx_ranking_of_range;
    adx_results *results = &query->found.results;
    results->entries = (adx_entry *)(query + 1);
    results->capacity = capacity;
    query->search.cache = (uint8_t *)(results->entries + entries);
    query->work_size = work_size;
    results->records = query->search.cache + work_size;
    if (options->follow) {
        adx_results *previous = &query->monitor.previous;
        previous->entries = results->entries + capacity;
        previous->capacity = capacity;
        previous->records = results->records + (size_t)capacity * options->record_size;
    }
    return AIRDEX_OK;
}

/* The working memory is the cache, then the frontier, and then the unknown and the outdated boxes. A network may have
 * put boxes among the outdated ones already. For a slow lane, the cache takes most of the room of the others. */
void adx_query_share_work(airdex_query *query)
{
    adx_search *search = &query->search;
    adx_boxes outdated = query->monitor.outdated;
    size_t work = query->work_size;
    size_t cache = query->settings.follow ? ADX_MIN(work < ROOMY_WORK ? work / 8 : work / 3, CACHE_MAX) / 8 * 8 : 0;
    size_t spans = ADX_MIN((work - cache) * 4 / 5 / sizeof(adx_span), SPANS_MAX);
    size_t boxes =
        ADX_MIN((work - cache - spans * sizeof(adx_span)) / (2 * sizeof(adx_box)), 4 * (size_t)ADX_UNKNOWN_MAX);
    if (adx_has_slow_lane(search->format)) {
        spans = ADX_MAX(spans / 4, LEAST_SPANS);
        boxes = ADX_MIN(boxes, ADX_MAX(boxes / 4 + LEAST_BOXES, outdated.count));
        cache = ADX_MIN(work - spans * sizeof(adx_span) - boxes * 2 * sizeof(adx_box), INT32_MAX) / 8 * 8;
    }
    search->cache_size = (uint32_t)cache;
    search->cache_used = 0;
    search->spans = (adx_span *)(void *)(search->cache + cache);
    search->span_capacity = (uint16_t)spans;
    query->found.unknown = (adx_boxes){(adx_box *)(void *)(search->spans + spans), 0, (uint32_t)boxes};
    query->monitor.outdated = (adx_boxes){query->found.unknown.boxes + boxes, outdated.count, (uint32_t)boxes};
    if (outdated.count > 0)
        memmove(query->monitor.outdated.boxes, outdated.boxes, outdated.count * sizeof(adx_box));
    memset(search->cache, 0, ADX_MIN(cache, ADX_LEAF_CACHE_MIN));
}

void adx_query_reset(airdex_query *query, airdex_client *client)
{
    airdex_query_cancel(query);
    query->search = (adx_search){.watched = &query->monitor.watched,
                                 .header = &client->link.header,
                                 .searcher = &adx_gatherer,
                                 .cache = query->search.cache,
                                 .categories = query->filter ? &query->filter->categories : NULL,
                                 .k = query->settings.k,
                                 .is_competitive = query->settings.k > 0,
                                 .monitoring = query->settings.follow,
                                 .region.ranking = query->search.region.ranking};
    query->monitor.outdated.count = 0;
    adx_query_share_work(query);
    query->client = client;
    query->is_merged = false;
    adx_results_clear(&query->found.results, 0);
    adx_results_clear(&query->monitor.previous, 0);
    query->found.count = query->found.absent_categories = 0;
    query->monitor.left = query->found.awaited_records = 0;
    query->cycles = client->link.cycles;
    query->has_searched = false;
    query->tuning = query->guard = 0;
    query->unindexed = !adx_link_is_ready(&client->link); /* The first bucket then only finds the header. */
}

void adx_query_enlist(airdex_query *query, adx_query_event event)
{
    airdex_query **end = &query->client->queries;
    while (*end)
        end = &(*end)->next;
    *end = query;
    query->next = NULL;
    query->asked = adx_link_now(adx_link_of(query));
    adx_query_on(query, event);
}

void adx_query_plan_first(airdex_query *query)
{
    adx_link *link = adx_link_of(query);
    uint32_t slot = adx_round_plan(query);
    if (slot == ADX_NEVER)
        slot = link->first_open_slot;
    if (query->client->queries->next)
        slot = ADX_MIN(slot, link->wanted_slot);
    adx_link_want(link, ADX_MAX(slot, link->first_open_slot));
    query->just_asked = true;
    query->client->wants_only_records = false;
}

/* How long the search for a silent channel goes on without a doze, because of this query. */
static uint32_t patience_ms(const adx_query_settings *settings)
{
    if (settings->follow)
        return 0;
    return settings->deadline_ms ? settings->deadline_ms : ADX_UNHEARD_DEADLINE_MS;
}

airdex_status airdex_client_ask(airdex_client *client, airdex_query *query, uint32_t now)
{
    if (!client || !query)
        return AIRDEX_BAD_CALL;
    if (query->found.results.capacity == 0 && !query->sink)
        return AIRDEX_SHORT_MEMORY;
    if (client->is_ending)
        return AIRDEX_OK;
    if (client->queries)
        adx_link_skip_to(&client->link, now);
    else
        adx_link_resume_at(&client->link, now);
    /* A callback that always asks again must not keep the radio on for a channel that stays silent. */
    if (!client->is_answering)
        adx_link_search_afresh(&client->link, patience_ms(&query->settings));
    adx_query_reset(query, client);
    adx_query_enlist(query, ADX_ON_ASK);
    adx_query_plan_first(query);
    return AIRDEX_OK;
}

void airdex_query_cancel(airdex_query *query)
{
    if (!adx_query_is_asked(query))
        return;
    airdex_query **place = &query->client->queries;
    while (*place && *place != query)
        place = &(*place)->next;
    ADX_ASSERT(*place || query->is_merged);
    if (*place)
        *place = query->next;
    adx_query_on(query, ADX_ON_STOP);
}

void airdex_query_forget(airdex_query *query)
{
    query->has_searched = false;
}

/* A position that is not finite is ignored. */
static void locate(adx_query_settings *settings, uint32_t cycles)
{
    double x = settings->x;
    double y = settings->y;
    settings->locate(settings->context, cycles, &x, &y);
    if (are_finite(x, y)) {
        settings->x = x;
        settings->y = y;
    }
}

void adx_query_aim(airdex_query *query, uint32_t cycles)
{
    adx_query_settings *settings = &query->settings;
    const adx_space *space = &adx_link_of(query)->header.space;
    adx_region *region = &query->search.region;
    if (settings->locate)
        locate(settings, cycles);
    region->space = space;

    region->origin = adx_origin_at(space, adx_space_round(space, settings->x, settings->y));
    adx_region_open(region);
    if (settings->variant->shape)
        settings->variant->shape(settings, region);
    if (query->hooks && query->hooks->aim)
        query->hooks->aim(query);
    const adx_ranker *ranker = adx_ranker_of(&query->search);
    query->is_on_air = !ranker->aim || ranker->aim(&query->search);
    if (settings->variant->sieve && !(query->search.format && query->search.format->moving))
        query->is_on_air = false;
}
