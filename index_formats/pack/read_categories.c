/* pack's reader with pruning by category. A search with a filter goes down the second layer, where it hears the rows
 * of its categories and then the node; any other search is the plain reader's. */
#include "index_formats/pack/read.h"

#include <string.h>

static bool prunes(const adx_search *search)
{
    return search->filter && search->header->layout.layers[1].length > 0;
}

static bool check(const adx_header *header)
{
    uint32_t row_bits = header->parameters[PACK_ROW_BITS];
    return adx_pack_check(header) &&
           (header->layout.layers[1].length == 0 || (row_bits > 0 && row_bits <= 8 * ADX_MASK_BYTES));
}

static uint32_t node_span(const adx_header *header)
{
    return pack_row_buckets(header) + 1;
}

static void push_node(adx_search *search, adx_run *run, uint32_t node)
{
    const adx_header *header = search->header;
    if (node >= header->layout.layers[1].length / node_span(header))
        return;
    run->first = adx_layout_base(&header->layout, 1) + node * node_span(header);
    run->last = run->first + node_span(header) - 1;
    adx_search_push(search, run);
}

static void begin(adx_search *search)
{
    if (!prunes(search)) {
        adx_pack_begin(search);
        return;
    }
    search->counts_hold = search->ungated;
    search->filter->mask_node = UINT32_MAX;
    push_node(search, &(adx_run){.box = search->header->extent, .level = ADX_LEVEL_DIRECTORY}, 0);
}

/* How many of the filter's categories have their row in this bucket of a node; their rows are added to `mask`. */
static unsigned take_rows(const adx_search *search, uint32_t part, const uint8_t *payload, uint8_t *mask)
{
    const adx_header *header = search->header;
    uint32_t row_bits = header->parameters[PACK_ROW_BITS];
    unsigned found = 0;
    for (unsigned i = 0; i < search->filter->count; i++) {
        uint32_t id = search->filter->ids[i];
        if (id / pack_rows_per_bucket(header) != part)
            continue;
        found++;
        for (uint32_t bit = 0, at = id % pack_rows_per_bucket(header) * row_bits; mask && bit < row_bits; bit++, at++)
            if (payload[at / 8] & 0x80 >> at % 8)
                mask[bit / 8] |= (uint8_t)(1 << bit % 8);
    }
    return found;
}

static void push_child(adx_search *search, pack_child *child)
{
    const adx_filter *filter = search->filter;
    bool masked = filter->mask_parts == filter->count && child->place < 8 * ADX_MASK_BYTES;
    if (child->kind == PACK_EMPTY || (masked && !(filter->mask[child->place / 8] & 1 << child->place % 8)))
        return;
    child->run.count = masked;
    if (child->kind == PACK_NODE)
        push_node(search, &child->run, child->run.first);
    else
        adx_search_push(search, &child->run);
}

static bool judge_tags(const adx_search *search, adx_bits *bits, adx_sighting *sighting)
{
    bool doubtful = false;
    sighting->verified = false;
    while (adx_bits_take(bits, 1)) {
        uint64_t tag = adx_bits_golomb(bits, PACK_ORDER_TAG);
        doubtful = doubtful || tag == PACK_SEE_RECORD;
        for (unsigned i = 0; i < search->filter->count; i++)
            sighting->verified = sighting->verified || tag == search->filter->ids[i] + 1U;
    }
    return sighting->verified || doubtful;
}

static void read_bucket(adx_search *search, adx_level level, uint32_t address, const uint8_t *payload)
{
    const adx_header *header = search->header;
    adx_filter *filter = search->filter;
    if (!prunes(search) || level == ADX_LEVEL_CHANGES) {
        adx_pack_read(search, level, address, payload);
        return;
    }
    if (level == ADX_LEVEL_POSITIONS) {
        adx_pack_read_leaf(search, payload, judge_tags);
        return;
    }
    uint32_t node = (address - adx_layout_base(&header->layout, 1)) / node_span(header);
    uint32_t part = (address - adx_layout_base(&header->layout, 1)) % node_span(header);
    /* Rows count only if they are heard in order, so that none counts twice. */
    if (filter->mask_node / node_span(header) != node || filter->mask_node % node_span(header) >= part) {
        memset(filter->mask, 0, sizeof filter->mask);
        filter->mask_parts = 0;
    }
    filter->mask_node = node * node_span(header) + part;
    if (part < pack_row_buckets(header))
        filter->mask_parts = (uint8_t)(filter->mask_parts + take_rows(search, part, payload, filter->mask));
    else
        adx_pack_walk(search, payload, header->payload, node == 0, push_child);
}

static bool is_in_second_layer(const adx_search *search, const adx_run *run)
{
    return prunes(search) && run->level == ADX_LEVEL_DIRECTORY;
}

static bool trim(adx_search *search, adx_run *run)
{
    const adx_header *header = search->header;
    for (; is_in_second_layer(search, run) && run->first <= run->last; run->first++) {
        uint32_t part = (run->first - adx_layout_base(&header->layout, 1)) % node_span(header);
        if (part == pack_row_buckets(header) || take_rows(search, part, NULL, NULL) > 0)
            break;
    }
    return run->first <= run->last;
}

static uint32_t plan(const adx_search *search, const adx_run *run, uint32_t from)
{
    if (!is_in_second_layer(search, run))
        return adx_pack_plan(search, run, from);
    const adx_header *header = search->header;
    uint32_t span = node_span(header);
    bool begun = (run->first - adx_layout_base(&header->layout, 1)) / span == search->filter->mask_node / span;
    /* Always from the run's first address: the buckets after it are mostly other categories' rows. */
    uint32_t slot = adx_layout_next(&header->layout, run->first, run->first, from);
    return begun ? slot : adx_layout_next(&header->layout, run->first, run->first, adx_pack_plan(search, run, from));
}

const struct airdex_format airdex_format_pack_by_category = {
    .name = "pack",
    .id = 4,
    .keeps_buckets = true,
    .check = check,
    .begin = begin,
    .read = read_bucket,
    .trim = trim,
    .plan = plan,
    .likely = adx_pack_likely,
    .watch = adx_pack_watch,
};
