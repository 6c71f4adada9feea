#include "index_formats/pack/read.h"
#include "index_formats/search/ranker.h"

bool adx_pack_check(const adx_header *header)
{
    return header->parameters[PACK_OWN_ROOT] <= ADX_MIN(1, adx_header_index_length(header)) &&
           header->layout.layers[2].length > 0;
}

static uint32_t node_address(const adx_header *header, uint32_t node)
{
    node += header->parameters[PACK_OWN_ROOT];
    return node == 0 ? header->layout.head - 1 : header->index_at + node - 1;
}

static void push_root(adx_search *search, adx_level level)
{
    uint32_t root = node_address(search->header, 0);
    adx_search_push(search,
                    &(adx_span){.box = search->header->extent, .first = root, .last = root, .level = (uint8_t)level});
}

void adx_pack_begin(adx_search *search)
{
    if (search->once && !search->paced)
        search->spent = UINT32_MAX; /* whatever lies between two spans may be absorbed from its parent */
    push_root(search, ADX_LEVEL_DIRECTORY);
}

static void watch(adx_search *search)
{
    push_root(search, ADX_LEVEL_CHANGES);
}

const adx_change_reader adx_pack_changes = {.watch = watch};

static int32_t take_coordinate(adx_bits *bits, int32_t low, int32_t high)
{
    uint32_t width = (uint32_t)(high - low);
    uint32_t offset = adx_bits_take(bits, adx_width32(width));
    return low + (int32_t)ADX_MIN(offset, width);
}

static adx_point take_point(adx_bits *bits, const adx_header *header)
{
    const adx_box *extent = &header->extent;
    int32_t x = take_coordinate(bits, extent->x0, extent->x1);
    return (adx_point){x, take_coordinate(bits, extent->y0, extent->y1)};
}

static uint32_t take_number(adx_bits *bits, unsigned order)
{
    return (uint32_t)(adx_bits_golomb(bits, order) % ADX_OBJECTS_MAX);
}

/* A split, kept so that its second half can be found again without a box for every depth. */
typedef struct {
    uint32_t cut : 31;
    uint32_t along_y : 1;
} split;

/* A device's stack has room for the node's own cell only. A host keeps the cell at every depth, which is faster. */
enum { KEPT_CELLS = SIZE_MAX > UINT32_MAX ? PACK_DEPTH_MAX + 1 : 1 };

typedef struct {
    adx_bits bits;
    adx_box cells[KEPT_CELLS];
    split path[PACK_DEPTH_MAX];
    unsigned high, second; /* a bit for each depth: in the high half; in the half that comes second */
    uint8_t depth, count_bits, bucket_bits;
    uint32_t node, leaf, local; /* of the next child */
    uint32_t least_count, least_buckets;
} walker;

ADX_OWN_FRAME static void start_walk(walker *w, const adx_header *header, bool root)
{
    w->cells[0] = header->extent;
    w->node = 1;
    if (!root) {
        adx_box corner = adx_box_at(take_point(&w->bits, header));
        w->cells[0] = adx_box_at(take_point(&w->bits, header));
        adx_box_grow(&w->cells[0], &corner);
        w->node = take_number(&w->bits, PACK_ORDER_COUNT);
        w->leaf = take_number(&w->bits, PACK_ORDER_PLACE);
        w->local = take_number(&w->bits, PACK_ORDER_PLACE);
    }
    w->least_count = take_number(&w->bits, PACK_ORDER_COUNT);
    w->count_bits = (uint8_t)adx_bits_take(&w->bits, 4);
    if (header->record_size == 0) {
        w->least_buckets = take_number(&w->bits, PACK_ORDER_BUCKETS);
        w->bucket_bits = (uint8_t)adx_bits_take(&w->bits, 4);
    }
}

static split take_split(adx_bits *bits, const adx_box *cell, bool along_y)
{
    uint32_t extent = (uint32_t)(along_y ? cell->y1 - cell->y0 : cell->x1 - cell->x0);
    uint32_t cut;
    if (extent >> PACK_COARSE_BITS != 0 && adx_bits_flag(bits))
        cut = pack_coarse_cut(extent, adx_bits_take(bits, PACK_COARSE_BITS));
    else
        cut = adx_bits_take(bits, adx_width32(extent));
    return (split){cut & INT32_MAX, along_y};
}

/* Finds the next child's cell: down the splits that are known, and then down those that come before it. */
static void descend(walker *w, adx_box *cell)
{
    unsigned depth = KEPT_CELLS > 1 && w->depth > 0 ? w->depth - 1U : 0;
    for (*cell = w->cells[depth];; depth++) {
        unsigned bit = 1U << depth;
        if (depth < KEPT_CELLS)
            w->cells[depth] = *cell;
        if (depth == w->depth) {
            if (adx_bits_flag(&w->bits) || w->bits.overrun)
                return;
            if (depth == PACK_DEPTH_MAX) {
                w->bits.overrun = true;
                return;
            }
            bool along_y = adx_bits_flag(&w->bits);
            w->high = adx_bits_flag(&w->bits) ? w->high | bit : w->high & ~bit;
            w->second &= ~bit;
            w->path[w->depth++] = take_split(&w->bits, cell, along_y);
        }
        pack_narrow(cell, w->path[depth].along_y, w->path[depth].cut, (w->high & bit) != 0);
    }
}

/* Moves to the deepest second half not yet walked; false if there is none. */
static bool climb(walker *w)
{
    while (w->depth > 0 && w->second >> (w->depth - 1) & 1)
        w->depth--;
    if (w->depth == 0)
        return false;
    w->second |= 1U << (w->depth - 1);
    w->high ^= 1U << (w->depth - 1);
    return true;
}

static void take_child(walker *w, const adx_header *header, pack_child *child)
{
    child->kind = PACK_LEAF;
    if (adx_bits_flag(&w->bits))
        child->kind = adx_bits_flag(&w->bits) ? PACK_EMPTY : PACK_NODE;
    child->span.local = adx_layout_base(&header->layout, ADX_LAYERS) + w->local;
    if (child->kind == PACK_LEAF) {
        child->objects = w->least_count + adx_bits_take(&w->bits, w->count_bits);
        child->span.first = adx_layout_base(&header->layout, 2) + w->leaf++;
        child->span.level = ADX_LEVEL_POSITIONS;
        w->local += 1 + (header->record_size ? adx_ceil_div(child->objects * header->record_size, header->payload)
                                             : w->least_buckets + adx_bits_take(&w->bits, w->bucket_bits));
    } else if (child->kind == PACK_NODE) {
        child->objects = take_number(&w->bits, PACK_ORDER_PLACE);
        child->span.first = w->node++;
        child->span.level = ADX_LEVEL_DIRECTORY;
        w->leaf += take_number(&w->bits, PACK_ORDER_COUNT);
        w->local += take_number(&w->bits, PACK_ORDER_PLACE);
    }
    child->span.last = child->span.first;
}

void adx_pack_walk(adx_search *search, const uint8_t *bytes, size_t size, bool root,
                   void (*visit)(adx_search *search, pack_child *child))
{
    const adx_header *header = search->header;
    walker w = {.bits = adx_bits_over(bytes, size)};
    pack_child child = {0};
    start_walk(&w, header, root);
    do {
        descend(&w, &child.span.box);
        take_child(&w, header, &child);
        child.changed = root && (header->flags & ADX_CHANGES) && adx_bits_flag(&w.bits);
        if (w.bits.overrun || w.leaf > header->layout.layers[2].length)
            return;
        visit(search, &child);
        child.place += child.kind != PACK_EMPTY;
    } while (climb(&w));
}

static void bound_by_child(adx_search *search, pack_child *child)
{
    if (child->kind != PACK_EMPTY)
        adx_search_bound(search, &child->span.box, child->objects);
}

static void push_child(adx_search *search, pack_child *child)
{
    if (child->kind == PACK_NODE)
        child->span.first = child->span.last = node_address(search->header, child->span.first);
    if (child->kind != PACK_EMPTY)
        adx_search_push_counted(search, &child->span, child->objects);
}

static void report_child(adx_search *search, pack_child *child)
{
    if (child->changed)
        search->searcher->changed(search, &child->span.box);
}

/* Moves the candidate's record on from that of the object before. */
static void take_place(adx_bits *bits, const adx_header *header, bool first, adx_candidate *candidate)
{
    if (header->record_size) {
        uint32_t at = first ? 0 : (uint32_t)candidate->at + header->record_size;
        candidate->address += at / header->payload;
        candidate->at = (uint16_t)(at % header->payload);
        return;
    }
    uint32_t before = candidate->address;
    while (!first && adx_bits_flag(bits))
        candidate->address++;
    if (!first && candidate->address == before) {
        candidate->at++;
    } else if (header->flags & ADX_COMPRESSED) {
        candidate->placement = adx_bits_flag(bits) ? ADX_AT_PACKED : ADX_AT_RECORD;
        candidate->chain = candidate->address;
        candidate->at = 0;
    } else {
        candidate->placement = ADX_AT_RECORD;
        candidate->at = !first && adx_bits_flag(bits);
    }
}

/* Passes over an object's tags, so that it is offered unverified. */
static pack_verdict skip_tags(const adx_search *search, adx_bits *bits, pack_lists *earlier)
{
    (void)search;
    if (!adx_bits_flag(bits)) {
        adx_bits_take(bits, pack_list_number_bits(earlier));
        return PACK_UNVERIFIED;
    }
    while (adx_bits_flag(bits))
        adx_bits_golomb(bits, PACK_ORDER_TAG);
    if (earlier->count < PACK_LISTS_MAX)
        earlier->count++;
    return PACK_UNVERIFIED;
}

ADX_OWN_FRAME void adx_pack_read_leaf(adx_search *search, const uint8_t *payload, pack_judge judge)
{
    const adx_header *header = search->header;
    adx_bits bits = adx_bits_over(payload, header->payload);
    adx_candidate candidate = {.ordinal = adx_bits_take(&bits, adx_width32(header->objects))};
    candidate.address = adx_layout_base(&header->layout, ADX_LAYERS) + take_number(&bits, PACK_ORDER_PLACE) + 1;
    candidate.chain = candidate.address;
    uint32_t after = candidate.address + take_number(&bits, PACK_ORDER_BUCKETS);
    search->next_local = after < adx_layout_lead_base(&header->layout) ? after : 0;
    uint32_t count = take_number(&bits, PACK_ORDER_COUNT);
    adx_point corner = take_point(&bits, header);
    unsigned order = adx_bits_take(&bits, 5);
    unsigned gap_order = adx_bits_take(&bits, 6);
    uint64_t value = 0;
    pack_lists earlier = {0};
    for (uint32_t i = 0; i < count; i++, candidate.ordinal++) {
        value += adx_bits_golomb(&bits, gap_order);
        adx_point offset = adx_hilbert_point(order, value);
        candidate.unchanged = (header->flags & ADX_CHANGES) && adx_bits_flag(&bits);
        take_place(&bits, header, i == 0, &candidate);
        pack_verdict verdict = header->flags & ADX_CATEGORISED ? judge(search, &bits, &earlier) : PACK_UNVERIFIED;
        candidate.verified = verdict == PACK_WANTED;
        if (bits.overrun || offset.x > header->extent.x1 - corner.x || offset.y > header->extent.y1 - corner.y)
            return;
        candidate.position = (adx_point){corner.x + offset.x, corner.y + offset.y};
        if (verdict != PACK_UNWANTED)
            adx_search_score(search, &candidate);
    }
}

void adx_pack_read(adx_search *search, adx_level level, uint32_t address, const uint8_t *payload)
{
    const adx_header *header = search->header;
    if (level == ADX_LEVEL_POSITIONS) {
        adx_pack_read_leaf(search, payload, skip_tags);
        return;
    }
    uint32_t skipped = address < header->layout.head ? adx_header_tail_at(header) : 0;
    bool root = address == node_address(header, 0);
    if (level == ADX_LEVEL_DIRECTORY && search->k > 0)
        adx_pack_walk(search, payload + skipped, header->payload - skipped, root, bound_by_child);
    adx_pack_walk(search, payload + skipped, header->payload - skipped, root,
                  level == ADX_LEVEL_DIRECTORY ? push_child : report_child);
}

const struct airdex_format airdex_format_pack = {
    .name = "pack",
    .id = 4,
    .keeps_buckets = true,
    .check = adx_pack_check,
    .begin = adx_pack_begin,
    .read = adx_pack_read,
    .plan = adx_pack_plan,
    .likely = adx_pack_likely,
    .directory = ADX_UNEVEN_TREE,
    .changes = &adx_pack_changes,
};
