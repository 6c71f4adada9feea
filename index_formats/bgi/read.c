#include "index_formats/bgi/layout.h"

/* The cache: how many objects were offered in the dirty-grid cells nearest to the client. */
typedef struct {
    uint16_t x, y, count;
} stored_cell;

static bool check(const adx_header *header)
{
    uint32_t side = header->parameters[BGI_GRID];
    uint32_t dirty_side = header->parameters[BGI_DIRTY_GRID];
    return side > 0 && side <= 4096 && dirty_side > 0 && dirty_side <= 4096 && header->record_size > 0 &&
           bgi_lower_at(header) - header->index_at + adx_ceil_div(header->objects, bgi_points_per_bucket(header)) ==
               adx_header_index_length(header);
}

static void begin(adx_search *search)
{
    const adx_header *header = search->header;
    search->ordered = search->ordered || search->k > 0;
    search->cache_used = 0;
    adx_search_push(search, &(adx_span){.box = header->extent,
                                        .first = header->index_at,
                                        .last = bgi_lower_at(header) - 1,
                                        .level = ADX_LEVEL_DIRECTORY});
}

static bool cell_box(const adx_grid *grid, adx_point cell, adx_box *box)
{
    adx_box cells = adx_box_at(cell);
    return adx_grid_box(grid, &cells, box);
}

static void read_upper(adx_search *search, uint32_t bucket, const uint8_t *payload)
{
    const adx_header *header = search->header;
    adx_grid grid = bgi_grid(header, BGI_GRID);
    uint32_t per_bucket = bgi_cells_per_bucket(header);
    adx_bits bits = adx_bits_over(payload, header->payload);
    uint32_t offset = adx_bits_take(&bits, bgi_offset_bits(header));
    for (uint32_t i = 0; i < per_bucket && bucket * per_bucket + i < bgi_cells(header, BGI_GRID); i++) {
        uint32_t count = adx_bits_take(&bits, bgi_count_bits(header));
        if (count == 0 || offset > header->objects || count > header->objects - offset)
            continue;
        adx_span span = {.first = bgi_lower_at(header) + offset / bgi_points_per_bucket(header),
                         .last = bgi_lower_at(header) + (offset + count - 1) / bgi_points_per_bucket(header),
                         .level = ADX_LEVEL_POSITIONS};
        if (adx_grid_span(&grid, bucket * per_bucket + i, 1, &span.box))
            adx_search_push_counted(search, &span, count);
        offset += count;
    }
}

static stored_cell *stored_cells(const adx_search *search)
{
    return (stored_cell *)(void *)search->cache;
}

static uint32_t cells_apart(stored_cell cell, adx_point other)
{
    int32_t dx = cell.x - other.x;
    int32_t dy = cell.y - other.y;
    return (uint32_t)(dx * dx + dy * dy);
}

static void store(adx_search *search, adx_point p)
{
    adx_grid grid = bgi_grid(search->header, BGI_DIRTY_GRID);
    const adx_box *extent = &grid.extent;
    adx_point at = search->region.origin.at;
    adx_point own = adx_grid_cell(&grid, (adx_point){ADX_MIN(ADX_MAX(at.x, extent->x0), extent->x1),
                                                     ADX_MIN(ADX_MAX(at.y, extent->y0), extent->y1)});
    adx_point place = adx_grid_cell(&grid, p);
    stored_cell cell = {(uint16_t)place.x, (uint16_t)place.y, 1};
    stored_cell *cells = stored_cells(search);
    stored_cell *farthest = &cell;
    for (uint32_t i = 0; i < search->cache_used; i++) {
        if (cells[i].x == cell.x && cells[i].y == cell.y) {
            cells[i].count = adx_span_count(cells[i].count + 1U);
            return;
        }
        farthest = cells_apart(cells[i], own) > cells_apart(*farthest, own) ? &cells[i] : farthest;
    }
    /* A few times k cells give as tight a bound as more would. */
    if (search->cache_used < ADX_MIN(search->cache_size / sizeof cell, 4 * (uint64_t)search->k + 8))
        farthest = &cells[search->cache_used++];
    *farthest = cell;
}

static void read_lower(adx_search *search, uint32_t bucket, const uint8_t *payload)
{
    const adx_header *header = search->header;
    adx_grid grid = bgi_grid(header, BGI_GRID);
    uint32_t ordinal = bucket * bgi_points_per_bucket(header);
    uint32_t end = ADX_MIN(ordinal + bgi_points_per_bucket(header), header->objects);
    bool storing = search->monitoring && search->k > 0 && search->counts_hold && !search->merged;
    for (adx_bits bits = adx_bits_over(payload, header->payload); ordinal < end; ordinal++) {
        adx_point p = adx_point_take(header, &bits);
        adx_box box = adx_box_at(p);
        if (!adx_box_holds(&header->extent, &box))
            continue;
        adx_span cell;
        if (search->once && cell_box(&grid, adx_grid_cell(&grid, p), &cell.box) && adx_search_absorb(search, &cell, 0))
            continue; /* counted with its cell */
        if (storing)
            store(search, p);
        adx_search_offer(search, p, ordinal, (uint64_t)ordinal * header->record_size, 0);
    }
}

static void recall(adx_search *search)
{
    adx_grid grid = bgi_grid(search->header, BGI_DIRTY_GRID);
    for (uint32_t i = 0; i < search->cache_used; i++) {
        stored_cell cell = stored_cells(search)[i];
        adx_box box;
        if (cell.count > 0 && cell_box(&grid, (adx_point){cell.x, cell.y}, &box))
            adx_search_hint(search, &box, cell.count);
    }
}

static uint32_t dirty_share(const adx_header *header)
{
    return adx_ceil_div(bgi_cells(header, BGI_DIRTY_GRID), ADX_MAX(header->layout.lead, 1));
}

/* Only the shares of the dirty grid that touch the watched region are heard, so cells in others may have changed. */
static void forget_unwatched(adx_search *search)
{
    adx_grid grid = bgi_grid(search->header, BGI_DIRTY_GRID);
    adx_box watched = adx_grid_cells(&grid, &search->watched->bounds);
    uint32_t share = dirty_share(search->header);
    for (stored_cell *cell = stored_cells(search); cell < stored_cells(search) + search->cache_used; cell++) {
        adx_box own = {cell->x, cell->y, cell->x, cell->y};
        if (cell->count == 0 || adx_box_meets(&own, &watched))
            continue;
        uint32_t start = adx_grid_rank(&grid, (adx_point){cell->x, cell->y}) / share * share;
        cell->count = adx_grid_next(&grid, start, &watched) < start + share ? cell->count : 0;
    }
}

static void watch(adx_search *search)
{
    const adx_layout *layout = &search->header->layout;
    if (layout->lead)
        forget_unwatched(search);
    uint32_t first = layout->lead ? adx_layout_lead_base(layout) : layout->head - 1;
    adx_search_push(search, &(adx_span){.box = search->header->extent,
                                        .first = first,
                                        .last = first + ADX_MAX(layout->lead, 1) - 1,
                                        .level = ADX_LEVEL_CHANGES});
}

static void mark_dirty(adx_search *search, const adx_grid *grid, uint32_t rank, uint32_t count)
{
    for (uint32_t end = rank + count; rank < end;) {
        adx_box cells;
        adx_box box;
        rank += adx_grid_block(grid, rank, end - rank, &cells);
        if (adx_grid_box(grid, &cells, &box))
            search->searcher->changed(search, &box);
    }
}

static void read_dirty(adx_search *search, uint32_t address, const uint8_t *payload)
{
    const adx_header *header = search->header;
    adx_grid grid = bgi_grid(header, BGI_DIRTY_GRID);
    uint32_t skipped = header->layout.lead ? 0 : adx_header_tail_at(header);
    uint32_t rank = header->layout.lead ? (address - adx_layout_lead_base(&header->layout)) * dirty_share(header) : 0;
    uint32_t end = ADX_MIN(rank + dirty_share(header), bgi_cells(header, BGI_DIRTY_GRID));
    adx_bits bits = adx_bits_over(payload + skipped, header->payload - skipped);
    unsigned orders = adx_bits_take(&bits, 8);
    adx_box of_interest = adx_grid_cells(&grid, &search->watched->bounds);
    for (const stored_cell *cell = stored_cells(search); cell < stored_cells(search) + search->cache_used; cell++)
        adx_box_grow(&of_interest, &(adx_box){cell->x, cell->y, cell->x, cell->y});
    uint32_t next = 0; /* the next cell of interest */
    while (rank < end && !bits.overrun) {
        uint64_t clean = orders == BGI_BITMAP ? !adx_bits_flag(&bits) : adx_bits_golomb(&bits, orders >> 4);
        rank += (uint32_t)ADX_MIN(clean, end - rank);
        uint64_t dirty = orders == BGI_BITMAP ? !clean : rank < end ? adx_bits_golomb(&bits, orders & 15) + 1 : 0;
        dirty = ADX_MIN(dirty, end - rank);
        next = next > rank || dirty == 0 ? next : adx_grid_next(&grid, rank, &of_interest);
        if (next >= end)
            return;
        if (dirty > 0 && next < rank + dirty)
            mark_dirty(search, &grid, next, rank + (uint32_t)dirty - next);
        rank += (uint32_t)dirty;
    }
}

static void forget(adx_search *search, const adx_box *changed)
{
    adx_grid grid = bgi_grid(search->header, BGI_DIRTY_GRID);
    for (uint32_t i = 0; i < search->cache_used; i++) {
        stored_cell *cell = &stored_cells(search)[i];
        adx_box box;
        if (cell->count > 0 && cell_box(&grid, (adx_point){cell->x, cell->y}, &box) && adx_box_meets(&box, changed))
            cell->count = 0;
    }
}

static void read_bucket(adx_search *search, adx_level level, uint32_t address, const uint8_t *payload)
{
    if (level == ADX_LEVEL_CHANGES)
        read_dirty(search, address, payload);
    else if (level == ADX_LEVEL_DIRECTORY)
        read_upper(search, address - search->header->index_at, payload);
    else
        read_lower(search, address - bgi_lower_at(search->header), payload);
}

/* The first bucket of a span, from `address` on, that has a cell in the region's bounds; beyond the span if none has.
 */
static uint32_t next_useful(adx_search *search, const adx_span *span, uint32_t address, adx_box *box)
{
    const adx_header *header = search->header;
    bool upper = span->level == ADX_LEVEL_DIRECTORY;
    adx_grid grid = bgi_grid(header, upper ? BGI_GRID : BGI_DIRTY_GRID);
    adx_box within = adx_grid_cells(&grid, upper ? &search->region.bounds : &search->watched->bounds);
    uint32_t share = upper ? bgi_cells_per_bucket(header) : dirty_share(header);
    uint32_t base = upper ? header->index_at : adx_layout_lead_base(&header->layout);
    for (; address <= span->last; address++) {
        uint32_t rank = adx_grid_next(&grid, (address - base) * share, &within);
        if (rank >= grid.side * grid.side)
            break;
        address = base + rank / share;
        if (adx_grid_span(&grid, (address - base) * share, share, box) && (!upper || adx_search_wants(search, box)))
            return address;
    }
    return span->last + 1;
}

static bool trim(adx_search *search, adx_span *span)
{
    if (span->level == ADX_LEVEL_POSITIONS || (span->level == ADX_LEVEL_CHANGES && search->header->layout.lead == 0))
        return true;
    adx_box boxes[2];
    span->first = next_useful(search, span, span->first, &boxes[0]);
    if (span->first > span->last)
        return false;
    if (next_useful(search, span, span->first + 1, &boxes[1]) > span->last) {
        span->last = span->first;
        span->box = boxes[0];
    }
    return true;
}

static const adx_change_reader changes = {.watch = watch, .forget = forget, .recall = recall};

const struct airdex_format airdex_format_bgi = {
    .name = "bgi",
    .id = 1,
    .narrows = true,
    .check = check,
    .begin = begin,
    .read = read_bucket,
    .trim = trim,
    .changes = &changes,
};
