/* The fullest cells of a grid, from a hash table of the occupied ones. */
#include "client_sdk/query/query.h"

#include <string.h>

typedef struct {
    adx_point corner;
    uint32_t count; /* 0: a free place */
} cell;

typedef struct {
    adx_sink sink;
    double cell_m;
    cell *cells;
    uint32_t k, capacity, used;
    bool ranked; /* the fullest are now at the front */
} hotspots;

static int64_t floor_to(int64_t value, int64_t step)
{
    return value - ((value % step) + step) % step;
}

static adx_box cell_of(const airdex_query *query, adx_point p)
{
    const adx_space *space = adx_query_region(query)->space;
    adx_box all = adx_space_all(space);
    double units = ((const hotspots *)adx_query_sink(query))->cell_m / adx_space_unit_m(space) + 0.5;
    int64_t height = (int64_t)ADX_MAX(1, ADX_MIN(units, INT32_MAX));
    int64_t y = floor_to(p.y, height);
    adx_box box = {all.x0, (int32_t)ADX_MAX(y, all.y0), all.x1, (int32_t)ADX_MIN(y + height - 1, all.y1)};
    int64_t width = height;
    if (adx_is_globe(space)) {
        adx_origin middle = adx_origin_at(space, (adx_point){0, box.y0 + (box.y1 - box.y0) / 2});
        double widened = (double)height * (double)(UINT64_C(1) << 62) / (double)ADX_MAX(middle.cosine, 1) + 0.5;
        width = (int64_t)ADX_MIN(widened, INT32_MAX);
    }
    int64_t x = floor_to(p.x, width);
    box.x0 = (int32_t)ADX_MAX(x, all.x0);
    box.x1 = (int32_t)ADX_MIN(x + width - 1, all.x1);
    return box;
}

static void add(airdex_query *query, const adx_box *box, uint32_t count)
{
    hotspots *h = (hotspots *)adx_query_sink(query);
    uint32_t at =
        (uint32_t)(((uint64_t)(uint32_t)box->x0 << 32 | (uint32_t)box->y0) * UINT64_C(0x9E3779B97F4A7C15) >> 32);
    cell *c = &h->cells[at %= h->capacity];
    while (c->count > 0 && (c->corner.x != box->x0 || c->corner.y != box->y0))
        c = &h->cells[at = (at + 1) % h->capacity];
    if (c->count == 0 && h->used + 1 >= h->capacity - h->capacity / 8) {
        adx_query_add_unknown(query, box, AIRDEX_SHORT_MEMORY);
        return;
    }
    h->used += c->count == 0;
    *c = (cell){{box->x0, box->y0}, c->count + count};
    adx_query_findings(query)->count += count;
}

static void open_table(airdex_query *query)
{
    hotspots *h = (hotspots *)adx_query_sink(query);
    memset(h->cells, 0, h->capacity * sizeof *h->cells);
    h->used = 0;
    h->ranked = false;
}

static void take(airdex_query *query, const adx_candidate *candidate)
{
    adx_box box = cell_of(query, candidate->position);
    add(query, &box, 1);
}

static bool absorb(airdex_query *query, const adx_box *box, uint32_t count)
{
    adx_box own = cell_of(query, (adx_point){box->x0, box->y0});
    if (adx_box_holds(&own, box) && count > 0)
        add(query, &own, count);
    return adx_box_holds(&own, box);
}

static bool precedes(const cell *a, const cell *b)
{
    if (a->count != b->count)
        return a->count > b->count;
    return a->corner.y != b->corner.y ? a->corner.y < b->corner.y : a->corner.x < b->corner.x;
}

static void rank(airdex_query *query)
{
    hotspots *h = (hotspots *)adx_query_sink(query);
    if (h->ranked)
        return;
    h->ranked = true;
    h->used = 0;
    for (uint32_t i = 0; i < h->capacity; i++) {
        cell c = h->cells[i];
        if (c.count == 0 || (h->used == h->k && !precedes(&c, &h->cells[h->used - 1])))
            continue;
        h->used += h->used < h->k;
        uint32_t at = h->used - 1;
        for (; at > 0 && precedes(&c, &h->cells[at - 1]); at--)
            h->cells[at] = h->cells[at - 1];
        h->cells[at] = c;
    }
}

/* The table takes two thirds of the spare working memory, which must hold a few cells. */
airdex_status airdex_query_find_hotspots(airdex_query *query, uint32_t k, double cell_m)
{
    airdex_status status;
    if (k == 0 || !(cell_m > 0))
        return AIRDEX_BAD_CALL;
    if (adx_query_settings_of(query)->k == 0 && adx_query_spare_bytes(query) < AIRDEX_FEATURE_SIZE + 2 * sizeof(cell))
        return AIRDEX_SHORT_MEMORY;
    hotspots *h = (hotspots *)adx_query_add_sink(query, sizeof *h, &status);
    if (!h)
        return status;
    size_t spare = adx_query_spare_bytes(query) / 8 * 8;
    size_t table_size = ADX_MAX(spare * 2 / 3, ADX_MIN(spare, 4 * sizeof(cell)));
    uint32_t capacity = (uint32_t)ADX_MIN(table_size / sizeof(cell), 2U * ADX_OBJECTS_MAX);
    cell *cells = adx_query_reserve(query, capacity * sizeof *cells);
    ADX_ASSERT(cells && capacity >= 2);
    *h = (hotspots){{.open = open_table, .take = take, .absorb = absorb, .close = rank, .finds_hotspots = true},
                    cell_m,
                    cells,
                    k,
                    capacity,
                    0,
                    false};
    return AIRDEX_OK;
}

bool airdex_query_hotspot(const airdex_query *query, uint32_t index, airdex_hotspot *hotspot)
{
    const hotspots *h = (const hotspots *)adx_query_sink(query);
    if (!h || !h->sink.finds_hotspots || !h->ranked || index >= h->used)
        return false;
    adx_box box = cell_of(query, h->cells[index].corner);
    *hotspot = (airdex_hotspot){adx_box_real(adx_query_region(query)->space, &box), h->cells[index].count};
    hotspot->box.x1 = adx_space_real(adx_query_region(query)->space, box.x1); /* 180 degrees is in the first column */
    return true;
}
