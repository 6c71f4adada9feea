/* pack's reader with pruning by category. A search with a filter goes down the second layer, where it hears the rows
 * of its categories and then the node; any other search is the plain reader's. */
#include "index_formats/pack/read.h"

#include <string.h>

/* Expected counts are in sixteenths of an object. Waiting for a span that was needed after all costs much of a cycle,
 * so spans are heard as they come until several times k objects are expected. */
enum { SIXTEENTHS = 16, SPARE = 3 * SIXTEENTHS };

typedef struct {
    uint32_t likely_near, likely_far; /* The keys of the last span that a kNN search is expected to need. */
    uint32_t mask_node;               /* The last bucket heard of a node, counted from the first node's first. */
    uint32_t mask_parts;              /* How many of the categories have their row in the mask. */
    uint8_t mask[PACK_MASK_BYTES];    /* A bit for each child that holds any of them. */
} pruning;

_Static_assert(sizeof(pruning) <= sizeof((adx_categories *)0)->format_state, "there is no room to prune in");

static pruning *pruning_of(const adx_search *search)
{
    return (pruning *)search->categories->format_state;
}

static bool prunes(const adx_search *search)
{
    return search->categories && search->header->layout.layers[1].length > 0;
}

static bool check(const adx_header *header)
{
    uint32_t row_bits = header->parameters[PACK_ROW_BITS];
    return adx_pack_check(header) &&
           (header->layout.layers[1].length == 0 || (row_bits > 0 && row_bits <= 8 * PACK_MASK_BYTES));
}

static uint32_t node_length(const adx_header *header)
{
    return pack_row_buckets(header) + 1;
}

static uint32_t nodes_at(const adx_header *header)
{
    return adx_layout_base(&header->layout, 1) + header->dictionary;
}

static uint32_t node_count(const adx_header *header)
{
    return (header->layout.layers[1].length - header->dictionary) / node_length(header);
}

static void push_node(adx_search *search, adx_span *span, uint32_t node)
{
    const adx_header *header = search->header;
    if (node >= node_count(header))
        return;
    span->first = nodes_at(header) + node * node_length(header);
    span->last = span->first + node_length(header) - 1;
    adx_search_push(search, span);
}

static void begin(adx_search *search)
{
    if (!prunes(search)) {
        adx_pack_begin(search);
        return;
    }
    search->counts_hold = search->wants_whole_region;
    *pruning_of(search) = (pruning){UINT32_MAX, UINT32_MAX, UINT32_MAX};
    push_node(search, &(adx_span){.box = search->header->extent, .level = ADX_LEVEL_DIRECTORY}, 0);
}

/* How many of the filter's categories have their row in this bucket of a node; their rows are added to `mask`. */
static unsigned take_rows(const adx_search *search, uint32_t part, const uint8_t *payload, uint8_t *mask)
{
    const adx_header *header = search->header;
    uint32_t row_bits = header->parameters[PACK_ROW_BITS];
    unsigned found = 0;
    for (unsigned i = 0; i < search->categories->count; i++) {
        uint32_t id = search->categories->ids[i];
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
    const adx_categories *categories = search->categories;
    bool masked = pruning_of(search)->mask_parts == categories->count && child->place < 8 * PACK_MASK_BYTES;
    if (child->kind == PACK_EMPTY || (masked && !(pruning_of(search)->mask[child->place / 8] & 1 << child->place % 8)))
        return;
    child->span.count = masked;
    if (child->kind == PACK_NODE)
        push_node(search, &child->span, child->span.first);
    else
        adx_search_push(search, &child->span);
}

static pack_verdict judge_tag(const adx_search *search, uint64_t tag)
{
    for (unsigned i = 0; i < search->categories->count; i++)
        if (tag == search->categories->ids[i] + 1U)
            return PACK_WANTED;
    return tag == PACK_SEE_RECORD ? PACK_UNVERIFIED : PACK_UNWANTED;
}

/* An object gets the best verdict on any of its tags. */
static pack_verdict judge_tags(const adx_search *search, adx_bits *bits, pack_lists *earlier)
{
    if (!adx_bits_flag(bits)) {
        uint32_t number = adx_bits_take(bits, pack_list_number_bits(earlier));
        return (pack_verdict)(earlier->verdicts[number / 4] >> number % 4 * 2 & 3);
    }
    pack_verdict verdict = PACK_UNWANTED;
    while (adx_bits_flag(bits)) {
        pack_verdict own = judge_tag(search, adx_bits_golomb(bits, PACK_ORDER_TAG));
        verdict = ADX_MAX(verdict, own);
    }
    if (earlier->count < PACK_LISTS_MAX) {
        earlier->verdicts[earlier->count / 4] |= (uint8_t)(verdict << earlier->count % 4 * 2);
        earlier->count++;
    }
    return verdict;
}

/* Takes the categories to be spread like all objects, and goes outward through the spans until they should hold k. */
static void guess_reach(adx_search *search)
{
    const adx_header *header = search->header;
    adx_categories *categories = search->categories;
    uint64_t per_leaf = categories->objects * (uint64_t)SIXTEENTHS / header->layout.layers[2].length;
    uint64_t per_node = categories->objects * (uint64_t)SIXTEENTHS / ADX_MAX(node_count(header), 1);
    pruning_of(search)->likely_near = pruning_of(search)->likely_far = UINT32_MAX;
    for (const adx_span *span = search->spans; span < search->spans + search->span_count; span++) {
        uint64_t expected = 0;
        for (const adx_span *other = search->spans;
             other < search->spans + search->span_count && span->near < pruning_of(search)->likely_near; other++)
            if (other->near <= span->near && other->level != ADX_LEVEL_COVERAGE)
                expected += ADX_MAX(other->level == ADX_LEVEL_POSITIONS ? per_leaf : per_node, SIXTEENTHS);
        if (expected >= (uint64_t)SPARE * search->k) {
            pruning_of(search)->likely_near = span->near;
            pruning_of(search)->likely_far = span->far;
        }
    }
}

static uint64_t likely(const adx_search *search)
{
    if (!prunes(search))
        return adx_pack_likely(search);
    for (const adx_span *span = search->spans; span < search->spans + search->span_count; span++)
        if (span->level != ADX_LEVEL_COVERAGE && span->near <= pruning_of(search)->likely_near)
            return pruning_of(search)->likely_far == UINT32_MAX ? ADX_ANY_KEY
                                                                : adx_coarse_ceiling(pruning_of(search)->likely_far);
    return ADX_ANY_KEY;
}

static void read_bucket(adx_search *search, adx_level level, uint32_t address, const uint8_t *payload)
{
    const adx_header *header = search->header;
    if (!prunes(search) || level == ADX_LEVEL_CHANGES) {
        adx_pack_read(search, level, address, payload);
        return;
    }
    if (level == ADX_LEVEL_POSITIONS) {
        adx_pack_read_leaf(search, payload, judge_tags);
        return;
    }
    uint32_t node = (address - nodes_at(header)) / node_length(header);
    uint32_t part = (address - nodes_at(header)) % node_length(header);
    /* Rows count only if they are heard in order, so that none counts twice. */
    if (pruning_of(search)->mask_node / node_length(header) != node ||
        pruning_of(search)->mask_node % node_length(header) >= part) {
        memset(pruning_of(search)->mask, 0, sizeof pruning_of(search)->mask);
        pruning_of(search)->mask_parts = 0;
    }
    pruning_of(search)->mask_node = node * node_length(header) + part;
    if (part < pack_row_buckets(header))
        pruning_of(search)->mask_parts =
            (uint8_t)(pruning_of(search)->mask_parts + take_rows(search, part, payload, pruning_of(search)->mask));
    else
        adx_pack_walk(search, payload, header->payload, node == 0, push_child);
    if (search->k > 0 && part == pack_row_buckets(header))
        guess_reach(search);
}

static bool is_in_second_layer(const adx_search *search, const adx_span *span)
{
    return prunes(search) && span->level == ADX_LEVEL_DIRECTORY;
}

static bool trim(adx_search *search, adx_span *span)
{
    const adx_header *header = search->header;
    for (; is_in_second_layer(search, span) && span->first <= span->last; span->first++) {
        uint32_t part = (span->first - nodes_at(header)) % node_length(header);
        if (part == pack_row_buckets(header) || take_rows(search, part, NULL, NULL) > 0)
            break;
    }
    return span->first <= span->last;
}

static uint32_t plan(const adx_search *search, const adx_span *span, uint32_t from)
{
    if (!prunes(search))
        return adx_pack_plan(search, span, from);
    uint32_t planned = adx_pack_plan_by_guess(search, span, from, pruning_of(search)->likely_near);
    if (!is_in_second_layer(search, span))
        return planned;
    const adx_header *header = search->header;
    uint32_t length = node_length(header);
    bool begun = (span->first - nodes_at(header)) / length == pruning_of(search)->mask_node / length;
    /* Always from the span's first address: the buckets after it are mostly other categories' rows. */
    uint32_t slot = adx_layout_next(&header->layout, span->first, span->first, from);
    return begun ? slot : adx_layout_next(&header->layout, span->first, span->first, planned);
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
    .likely = likely,
    .directory = ADX_UNEVEN_TREE,
    .changes = &adx_pack_changes,
};
