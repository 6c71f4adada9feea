/* Setting a query up, and asking it. */
#include "client_sdk/query/query.h"

#include <string.h>

enum {
    SPANS_MAX = 2048, /* every bucket heard walks the frontier */
    CACHE_MAX = 16384,
    RESULTS_MAX = ADX_OBJECTS_MAX,
};

_Static_assert(sizeof(airdex_query) + ADX_WORK_MIN + 16 <= AIRDEX_QUERY_SIZE(0, 0, false),
               "AIRDEX_QUERY_SIZE is too small");

static bool is_finite(double value)
{
    return value - value == 0; // NOLINT(misc-redundant-expression): false for infinities and NaN
}

static bool is_valid(const airdex_query_options *options)
{
    const airdex_box *box = &options->box;
    if (!options->answered || !is_finite(options->x) || !is_finite(options->y) || options->space > AIRDEX_PLANE ||
        options->record_size > AIRDEX_RECORD_MAX || options->max_results > RESULTS_MAX)
        return false;
    if (options->kind == AIRDEX_BOX)
        return is_finite(box->x0 + box->x1 + box->y0 + box->y1) && box->y0 <= box->y1 &&
               (box->x0 <= box->x1 || options->space != AIRDEX_PLANE);
    if (options->kind == AIRDEX_NEAREST)
        return options->k > 0 && (options->max_results > 0 || options->k <= RESULTS_MAX);
    return options->kind <= AIRDEX_EVERYWHERE && options->size_m >= 0;
}

void *adx_query_reserve(airdex_query *query, size_t size)
{
    size = (size + 7) / 8 * 8;
    if (query->client || query->work_size < ADX_WORK_MIN + size)
        return NULL;
    query->work += size;
    query->work_size -= size;
    return memset(query->work - size, 0, size);
}

airdex_status airdex_query_init(airdex_query **query, void *memory, size_t size, const airdex_query_options *options)
{
    if (!query || !memory || !options || !is_valid(options))
        return AIRDEX_BAD_CALL;
    uint32_t k = options->kind == AIRDEX_NEAREST ? options->k : 0;
    uint32_t capacity = options->max_results ? options->max_results : k;
    uint64_t entries = (uint64_t)capacity * (options->follow ? 2 : 1);
    uint64_t least = AIRDEX_QUERY_SIZE(0, 0, false) + entries * (sizeof(adx_entry) + options->record_size);
    if (size < least)
        return AIRDEX_SHORT_MEMORY;
    /* The same on every machine, whatever its padding, so that all hear the same buckets. */
    size_t work_size = ADX_WORK_MIN + size - (size_t)least;
    airdex_query *q = *query = memset(adx_align(memory, &size), 0, sizeof *q);
    q->x = options->x;
    q->y = options->y;
    if (options->kind == AIRDEX_BOX)
        q->shape.box = options->box;
    else
        q->shape.size_m = options->size_m;
    q->answered = options->answered;
    q->locate = options->locate;
    q->context = options->context;
    q->k = k;
    q->record_room = options->record_size;
    q->deadline_ms = options->deadline_ms;
    q->kind = (uint8_t)options->kind;
    q->space = (uint8_t)options->space;
    q->follow = options->follow;

    /* The query, the entries, the working memory, and last the records. */
    adx_entry *first = (adx_entry *)(q + 1);
    size_t records = (size_t)entries * options->record_size;
    q->work = (uint8_t *)(first + entries);
    q->work_size = work_size;
    q->results = (adx_results){.entries = first, .records = q->work + q->work_size, .capacity = capacity};
    if (q->follow)
        q->previous = (adx_results){
            .entries = first + capacity, .records = q->results.records + records / 2, .capacity = capacity};
    return AIRDEX_OK;
}

void adx_query_reset(airdex_query *query, airdex_client *client)
{
    airdex_query_cancel(query);
    adx_search *search = &query->search;
    size_t cache = query->follow ? ADX_MIN(query->work_size / (query->work_size < 2048 ? 8 : 3), CACHE_MAX) / 8 * 8 : 0;
    size_t runs = ADX_MIN((query->work_size - cache) * 4 / 5 / sizeof(adx_span), SPANS_MAX);
    size_t boxes = (query->work_size - cache - runs * sizeof(adx_span)) / (2 * sizeof(adx_box));
    boxes = ADX_MIN(boxes, 4 * (size_t)ADX_UNKNOWN_MAX);
    *search = (adx_search){.watched = &query->watched,
                           .header = &client->header,
                           .searcher = &adx_gatherer,
                           .categories = query->filter ? &query->filter->ids : NULL,
                           .cache = query->work,
                           .cache_size = (uint32_t)cache,
                           .spans = (adx_span *)(void *)(query->work + cache),
                           .span_capacity = (uint16_t)runs,
                           .k = query->k,
                           .monitoring = query->follow};
    query->unknown = (adx_boxes){(adx_box *)(void *)(search->spans + runs), 0, (uint32_t)boxes};
    query->stale = (adx_boxes){query->unknown.boxes + boxes, 0, (uint32_t)boxes};
    query->client = client;
    query->sources = NULL;
    adx_results_clear(&query->results, 0);
    adx_results_clear(&query->previous, 0);
    query->phase = ADX_WAITING;
    query->cycles = client->cycles;
    query->tuning = query->guard = query->left = query->pending = query->count = query->absent = 0;
    query->answered_once = query->started = query->from_start = query->pinned = false;
    query->unindexed = !adx_tuner_ready(client); /* the first probe */
}

void adx_query_enlist(airdex_query *query)
{
    airdex_query **link = &query->client->queries;
    while (*link)
        link = &(*link)->next;
    *link = query;
    query->next = NULL;
    query->listed = true;
    query->ending = false;
    query->asked = query->client->now;
}

void adx_query_plan_first(airdex_query *query)
{
    airdex_client *client = query->client;
    uint32_t slot = adx_round_plan(query);
    slot = slot == ADX_NEVER ? client->from : slot;
    client->want = client->queries->next ? ADX_MAX(ADX_MIN(client->want, slot), client->from) : slot;
    query->fresh = true;
}

airdex_status airdex_client_ask(airdex_client *client, airdex_query *query, uint32_t now)
{
    if (!client || !query)
        return AIRDEX_BAD_CALL;
    if (query->results.capacity == 0 && !query->sink)
        return AIRDEX_SHORT_MEMORY;
    /* An idle client has not seen its clock go by, so what looks like a step back is most of a wrap. */
    uint32_t behind = (uint32_t)client->now - now;
    if (!client->queries && client->now && client->options.tick_hz && behind > client->options.tick_hz &&
        behind <= INT32_MAX) {
        client->now += 0U - behind;
        client->state = ADX_LOST;
    }
    adx_client_skip(client, now);
    adx_query_reset(query, client);
    adx_query_enlist(query);
    adx_query_plan_first(query);
    return AIRDEX_OK;
}

void airdex_query_cancel(airdex_query *query)
{
    if (!query->listed)
        return;
    airdex_query **link = &query->client->queries;
    while (*link && *link != query)
        link = &(*link)->next;
    if (*link)
        *link = query->next;
    query->listed = false;
}

void adx_query_aim(airdex_query *query, uint32_t cycles)
{
    const adx_space *space = &query->client->header.space;
    adx_region *region = &query->search.region;
    if (query->locate) {
        double x = query->x;
        double y = query->y;
        query->locate(query->context, cycles, &x, &y);
        if (is_finite(x + y)) {
            query->x = x;
            query->y = y;
        }
    }
    *region = (adx_region){.origin = adx_origin_at(space, adx_space_round(space, query->x, query->y)),
                           .reach = ADX_ANY_KEY,
                           .bounds = adx_space_all(space),
                           .space = space};
    const airdex_box *box = &query->shape.box;
    if (query->kind == AIRDEX_RADIUS)
        adx_region_shrink(region, adx_key_of_metres(space, query->shape.size_m));
    else if (query->kind == AIRDEX_WINDOW)
        region->bounds = adx_space_window(space, &region->origin, query->shape.size_m);
    else if (query->kind == AIRDEX_BOX && (space->half || box->x0 <= box->x1))
        region->bounds = adx_space_round_box(space, (double[]){box->x0, box->y0, box->x1, box->y1});
    if (query->hooks && query->hooks->aim)
        query->hooks->aim(query);
}
