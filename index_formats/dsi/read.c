/* The frontier holds stretches of frames that may matter. The client wakes for the first frame of each; its table
 * cuts the stretches finer. That is the published rule: the furthest frame that does not pass the target. */
#include "index_formats/dsi/layout.h"

static bool check(const adx_header *header)
{
    const uint32_t *parameters = header->parameters;
    if (parameters[DSI_BASE] < 2 || parameters[DSI_BASE] > DSI_BASE_MAX || parameters[DSI_FRAME] == 0 ||
        parameters[DSI_FRAME] > DSI_FRAME_MAX || header->record_size == 0)
        return false;
    dsi_shape shape = dsi_shape_of(header);
    return shape.frames == 0 || (uint64_t)(shape.frames - 1) * shape.length + shape.head < header->layout.body;
}

static uint32_t body_at(const adx_header *header)
{
    return adx_layout_base(&header->layout, ADX_LAYERS);
}

static void begin(adx_search *search)
{
    const adx_header *header = search->header;
    dsi_shape shape = dsi_shape_of(header);
    adx_search_push(search, &(adx_span){.box = header->extent,
                                        .first = body_at(header),
                                        .last = body_at(header) + (shape.frames - 1) * shape.length + shape.head - 1,
                                        .level = ADX_LEVEL_POSITIONS});
}

typedef struct {
    adx_search *search;
    adx_box all, wanted;
} covering;

static void cover(void *context, const adx_box *square)
{
    covering *c = context;
    adx_box_grow(&c->all, square);
    if (!adx_box_holds(&c->wanted, square) && adx_search_wants(c->search, square))
        adx_box_grow(&c->wanted, square);
}

/* The frames from `first` up to `end` hold only values low..high. */
static void learn(adx_search *search, const dsi_shape *shape, uint32_t first, uint32_t end, const uint64_t values[2])
{
    const adx_header *header = search->header;
    uint32_t from = body_at(header) + first * shape->length;
    uint32_t to = body_at(header) + end * shape->length - 1;
    bool pending = false;
    for (uint32_t i = 0; i < search->span_count; i++)
        pending = pending || (search->spans[i].first <= to && search->spans[i].last >= from);
    if (first >= end || !pending)
        return;
    adx_curve curve = adx_curve_over(&header->extent);
    covering c = {search, ADX_BOX_NONE, ADX_BOX_NONE};
    adx_curve_cover(&curve, values[0], values[1], cover, &c);
    bool wanted = c.wanted.x0 <= c.wanted.x1;
    uint32_t objects = header->parameters[DSI_FRAME];
    if (wanted)
        adx_search_bound(search, &c.all, ADX_MIN(end * objects, header->objects) - first * objects);
    adx_search_narrow(search, from, to, wanted ? &c.wanted : NULL);
}

/* Each cell of the table bounds the frames up to the next cell's; the last in a bucket, those round to its first. */
static void read_table(adx_search *search, const dsi_shape *shape, uint32_t frame, uint32_t first_cell,
                       const uint8_t *payload)
{
    uint32_t cells = ADX_MIN(shape->cells, shape->table - first_cell);
    for (uint32_t i = 0; i < cells; i++) {
        uint32_t next = (i + 1) % cells;
        uint32_t first = (frame + dsi_ahead(search->header, first_cell + i)) % shape->frames;
        uint32_t end = (frame + dsi_ahead(search->header, first_cell + next)) % shape->frames;
        uint64_t low = adx_load(payload + (size_t)i * DSI_CELL, DSI_CELL);
        uint64_t high = adx_load(payload + (size_t)next * DSI_CELL, DSI_CELL);
        bool wraps = end <= first;
        learn(search, shape, first, wraps ? shape->frames : end, (uint64_t[]){low, wraps ? UINT64_MAX : high});
        if (wraps)
            learn(search, shape, 0, end, (uint64_t[]){0, high});
    }
}

static void read_head(adx_search *search, adx_level level, uint32_t address, const uint8_t *payload)
{
    (void)level;
    const adx_header *header = search->header;
    dsi_shape shape = dsi_shape_of(header);
    uint32_t objects = header->parameters[DSI_FRAME];
    uint32_t frame = (address - body_at(header)) / shape.length;
    uint32_t part = (address - body_at(header)) % shape.length;
    if (part >= shape.head)
        return;
    uint64_t records_at = (uint64_t)(frame * shape.length + shape.head) * header->payload;
    for (uint32_t i = 0; i < shape.cells; i++) {
        uint32_t object = part * shape.cells + i - shape.table; /* wraps for the table's cells */
        if (object < objects && frame * objects + object < header->objects)
            adx_search_offer(search, adx_point_load(payload + (size_t)i * DSI_CELL), frame * objects + object,
                             records_at + (uint64_t)object * header->record_size, frame);
    }
    if (part * shape.cells < shape.table)
        read_table(search, &shape, frame, part * shape.cells, payload);
}

/* The first address at or after `address` that is part of a frame's head. */
static uint32_t head_from(const adx_header *header, uint32_t address)
{
    dsi_shape shape = dsi_shape_of(header);
    uint32_t part = (address - body_at(header)) % shape.length;
    return part < shape.head ? address : address + shape.length - part;
}

static bool trim(adx_search *search, adx_span *span)
{
    span->first = head_from(search->header, span->first);
    return span->first <= span->last;
}

static uint32_t plan(const adx_search *search, const adx_span *span, uint32_t from)
{
    const adx_layout *layout = &search->header->layout;
    uint32_t next = head_from(search->header, adx_layout_body_from(layout, from));
    uint32_t address = next > span->first && next <= span->last ? next : span->first;
    return adx_layout_next(layout, address, address, from);
}

const struct airdex_format airdex_format_dsi = {
    .name = "dsi",
    .id = 3,
    .check = check,
    .begin = begin,
    .read = read_head,
    .trim = trim,
    .plan = plan,
};
