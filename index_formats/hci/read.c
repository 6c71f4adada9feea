#include "index_formats/hci/layout.h"

/* search->format_state: which search is under way, and the leaves that the first step of a kNN search heard. */
enum { STEP, HEARD_FIRST, HEARD_LAST };

typedef enum {
    BY_RANGES,     /* as published: in each of 4x4 partitions, all from the region's first value to its last */
    ON_CURVE,      /* the first step of kNN: the k objects round the client's own value */
    BY_BOXES_ALONE /* one pass by the bounding boxes of nodes, where there is no time for two steps */
} step;

static bool check(const adx_header *header)
{
    return header->record_size > 0 && hci_leaves(header) <= adx_header_index_length(header);
}

static uint32_t leaves_at(const adx_header *header)
{
    return header->index_at + adx_header_index_length(header) - hci_leaves(header);
}

static void push_nodes(adx_search *search, const adx_box *box, uint32_t first, uint32_t last)
{
    const adx_header *header = search->header;
    bool leaves = first >= leaves_at(header);
    bool full = leaves && last + 1 < leaves_at(header) + hci_leaves(header);
    if (last < leaves_at(header) + hci_leaves(header))
        adx_search_push(search, &(adx_span){.box = *box,
                                            .first = first,
                                            .last = last,
                                            .count = full && search->format_state[STEP] == BY_BOXES_ALONE
                                                         ? (uint16_t)hci_leaf_capacity(header)
                                                         : 0,
                                            .level = leaves ? ADX_LEVEL_POSITIONS : ADX_LEVEL_DIRECTORY});
}

static void push_root(adx_search *search)
{
    push_nodes(search, &search->header->extent, search->header->index_at, search->header->index_at);
}

static void begin(adx_search *search)
{
    if (search->k > 0 && search->region.reach == ADX_ANY_KEY) {
        bool two_steps = !search->in_cycle && search->counts_hold && hci_leaves(search->header) > 1;
        search->format_state[STEP] = two_steps ? ON_CURVE : BY_BOXES_ALONE;
    }
    push_root(search);
}

/* The second step asks for the circle through the farthest of the k, which is what the region now is. */
static void resume(adx_search *search)
{
    if (search->format_state[STEP] != ON_CURVE)
        return;
    search->format_state[STEP] = BY_RANGES;
    push_root(search);
}

/* The leaves round `leaf` that hold k objects. */
static void push_neighbours(adx_search *search, uint32_t leaf)
{
    const adx_header *header = search->header;
    uint32_t leaves = hci_leaves(header);
    uint32_t count = ADX_MIN(adx_ceil_div(search->k, hci_leaf_capacity(header)), leaves);
    uint32_t first = leaf - ADX_MIN(leaf, count / 2);
    if (first + count >= leaves) /* the last leaf may be short */
        first = (header->objects - ADX_MIN(header->objects, search->k)) / hci_leaf_capacity(header);
    search->format_state[HEARD_FIRST] = leaves_at(header) + first;
    search->format_state[HEARD_LAST] = leaves_at(header) + (first + count + 1 >= leaves ? leaves : first + count) - 1;
    push_nodes(search, &header->extent, search->format_state[HEARD_FIRST], search->format_state[HEARD_LAST]);
}

static void grow(void *box, const adx_box *square)
{
    adx_box_grow(box, square);
}

/* Whether the values low..high meet the region's range in any partition; if so, `box` covers those partitions. */
static bool meets_ranges(const adx_search *search, const adx_curve *curve, uint64_t low, uint64_t high, adx_box *box)
{
    unsigned shift = 2 * (curve->order - 2);
    adx_box bounds[2];
    unsigned pieces = adx_space_unwrap(search->region.space, &search->region.bounds, bounds);
    for (uint64_t part = low >> shift; part <= high >> shift && part < 16; part++) {
        adx_box partition = ADX_BOX_NONE;
        adx_curve_cover(curve, part << shift, ((part + 1) << shift) - 1, grow, &partition);
        for (unsigned i = 0; i < pieces; i++) {
            adx_box window = bounds[i];
            if (adx_box_clip(&window, &partition) && adx_curve_extreme(curve, &window, false) <= high &&
                adx_curve_extreme(curve, &window, true) >= low)
                adx_box_grow(box, &window);
        }
    }
    return box->x0 <= box->x1;
}

static void read_inner(adx_search *search, uint32_t address, adx_bits *bits, uint32_t count)
{
    const adx_header *header = search->header;
    adx_curve curve = adx_curve_over(&header->extent);
    uint64_t own = adx_curve_value(&curve, search->region.origin.at);
    uint64_t high = adx_bits_take_wide(bits, hci_key_bits(header));
    for (uint32_t i = 0; i < count; i++) {
        uint64_t low = high;
        uint32_t child = header->index_at + adx_bits_take(bits, hci_pointer_bits(header));
        high = adx_bits_take_wide(bits, hci_key_bits(header));
        adx_box box = ADX_BOX_NONE;
        if (child <= address ||
            (child >= search->format_state[HEARD_FIRST] && child <= search->format_state[HEARD_LAST]))
            continue;
        if (search->format_state[STEP] == BY_BOXES_ALONE) {
            adx_curve_cover(&curve, low, high, grow, &box);
            if (box.x0 > box.x1)
                continue;
            /* Only the last child of a node may be short. */
            if (child < leaves_at(header) && i + 1 < count)
                adx_search_bound(search, &box, hci_leaf_capacity(header) * hci_fanout(header));
            push_nodes(search, &box, child, child);
        } else if (search->format_state[STEP] == BY_RANGES) {
            if (meets_ranges(search, &curve, low, high, &box))
                push_nodes(search, &box, child, child);
        } else if (own < high || i + 1 == count) {
            if (child < leaves_at(header))
                push_nodes(search, &header->extent, child, child);
            else
                push_neighbours(search, child - leaves_at(header));
            return;
        }
    }
}

static void read_node(adx_search *search, adx_level level, uint32_t address, const uint8_t *payload)
{
    const adx_header *header = search->header;
    adx_bits bits = adx_bits_over(payload, header->payload);
    bits.at = HCI_HEAD_BITS;
    if (level == ADX_LEVEL_DIRECTORY) {
        read_inner(search, address, &bits, ADX_MIN(payload[1], hci_fanout(header)));
        return;
    }
    for (uint32_t i = 0; i < ADX_MIN(payload[1], hci_leaf_capacity(header)); i++) {
        adx_point position = adx_point_take(header, &bits);
        uint32_t ordinal = adx_bits_take(&bits, hci_pointer_bits(header));
        adx_search_offer(search, position, ordinal, (uint64_t)ordinal * header->record_size, 0);
    }
}

const struct airdex_format airdex_format_hci = {
    .name = "hci",
    .id = 2,
    .narrows = true,
    .check = check,
    .begin = begin,
    .read = read_node,
    .resume = resume,
};
