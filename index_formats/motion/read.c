/* The way down the directory. Each box is grown by what its fastest object can travel until the answer's time. */
#include "index_formats/motion/layout.h"
#include "index_formats/search/ranker.h"

enum { NS_IN_MS = 1000000 };

/* The format's state is the time between the moment of the boxes and that of the answer. */
enum { SPREAD_MS };

bool adx_motion_check(const adx_header *header)
{
    uint32_t leaves = header->parameters[MOTION_LEAVES];
    return leaves > 0 && leaves <= header->layout.body && motion_id_digits(header) < MOTION_DIGIT_KINDS &&
           motion_fast_attributes(header) <= ADX_FAST_MAX &&
           motion_root_has_bucket(header) <= adx_header_index_length(header);
}

uint32_t adx_motion_ms_in(const adx_header *header, uint32_t slots, uint32_t times)
{
    uint64_t ms = adx_divide(header->slot_ns * slots, NS_IN_MS) * times;
    return (uint32_t)ADX_MIN(ms, INT32_MAX);
}

uint32_t adx_motion_choose_moment(adx_search *search, uint32_t edition_age, uint32_t asked_ms)
{
    const adx_header *header = search->header;
    uint32_t lead_ms = asked_ms == ADX_NEVER ? motion_lead_ms(header) : asked_ms;
    search->ahead_ms = adx_motion_ms_in(header, header->layout.slots, edition_age) + ADX_MIN(lead_ms, INT32_MAX - 1000);
    return lead_ms;
}

void adx_motion_begin(adx_search *search)
{
    const adx_header *header = search->header;
    adx_span root = {.box = header->extent, .level = ADX_LEVEL_DIRECTORY};
    root.first = root.last = motion_root_address(header);
    uint32_t lead_ms = motion_lead_ms(header);
    search->format_state[SPREAD_MS] = ADX_MAX(search->ahead_ms, lead_ms) - ADX_MIN(search->ahead_ms, lead_ms);
    adx_spread(&header->space, &root.box, motion_speed_bound(header), search->format_state[SPREAD_MS]);
    adx_search_push(search, &root);
}

int32_t adx_motion_read_offset(adx_bits *bits, unsigned width, int32_t low, int32_t high)
{
    uint32_t offset = adx_bits_take(bits, width);
    if (offset <= (uint32_t)(high - low))
        return low + (int32_t)offset;
    bits->overrun = true;
    return low;
}

/* A child's edges are on a grid of 2^shift units, from the low edge of its parent. */
static void read_edges(adx_bits *bits, unsigned shift, int32_t *low, int32_t *high)
{
    uint32_t side = (uint32_t)(*high - *low);
    int32_t cells = (int32_t)(side >> shift);
    unsigned width = adx_width32((uint32_t)cells);
    uint32_t first = (uint32_t)adx_motion_read_offset(bits, width, 0, cells) << shift;
    uint32_t last = (((uint32_t)adx_motion_read_offset(bits, width, 0, cells) + 1) << shift) - 1;
    bits->overrun |= last < first;
    *high = *low + (int32_t)ADX_MIN(last, side);
    *low += (int32_t)first;
}

/* Keeps the low or the high half of a box, whose median lies in this eighth of an axis. */
static void halve(adx_box *box, bool along_y, uint32_t eighth, bool keeps_high)
{
    int32_t *low = along_y ? &box->y0 : &box->x0;
    int32_t *high = along_y ? &box->y1 : &box->x1;
    *(keeps_high ? low : high) = motion_eighth(*low, *high, eighth + !keeps_high);
}

/* The part of a leaf that has k objects bounds the k-th distance far better than all of it does. */
ADX_OWN_FRAME static void bound_by_quarters(adx_search *search, const adx_box *box, uint32_t cuts,
                                            adx_speed_bound bound, uint32_t count)
{
    bool along_y = cuts >> 3 * MOTION_CUT_BITS;
    bool takes_quarters = count / 4 >= search->k;
    for (unsigned quarter = 0; quarter < 4 && search->k > 0; quarter += takes_quarters ? 1 : 2) {
        adx_box part = *box;
        bool is_high = quarter >= 2;
        halve(&part, along_y, cuts >> 2 * MOTION_CUT_BITS & 7, is_high);
        if (takes_quarters)
            halve(&part, !along_y, (is_high ? cuts : cuts >> MOTION_CUT_BITS) & 7, quarter % 2);
        adx_spread(&search->header->space, &part, bound, search->format_state[SPREAD_MS]);
        adx_search_bound(search, &part, count / (takes_quarters ? 4 : 2));
    }
}

/* Once spans have been merged, a child may be pushed twice, and must not be counted twice. */
static void push_child(adx_search *search, adx_cell *cell, uint32_t count)
{
    cell->span.count = search->merged || !search->counts_hold ? 0 : adx_span_count(count);
    if (!search->merged && adx_search_absorb(search, &cell->span, count))
        search->spent = ADX_NEVER;
    else
        adx_search_push_cell(search, cell);
}

/* A child that has one of the categories asked for has at least one object that is wanted. Its age and its confidence
 * may be any, so that helps only a ranker that goes by position. */
static void push_child_in_category(adx_search *search, adx_cell *cell)
{
    search->counts_hold = search->wants_whole_region && search->k > 0 && adx_ranker_of(search)->goes_by_position;
    push_child(search, cell, 1);
    search->counts_hold = false;
}

/* What a node says of all its children. */
typedef struct {
    adx_bits bits;
    adx_box box;
    uint32_t least_count;

    uint8_t shift, count_bits, category_bits;
    motion_column ages;
    bool has_leaves, has_quarters, has_ages;
    bool is_in_category; /* The last child has one that is asked for. */
} node;

static bool is_asked_for(const adx_categories *categories, unsigned id)
{
    for (uint32_t i = 0; categories && i < categories->count; i++)
        if (categories->ids[i] == id)
            return true;
    return false;
}

/* Reads the next child into a cell whose addresses are set, and returns how many objects it has. */
ADX_OWN_FRAME static uint32_t read_child(adx_search *search, const motion_tree *tree, node *n, adx_cell *cell)
{
    adx_box *box = &cell->span.box;
    *box = n->box;
    read_edges(&n->bits, n->shift, &box->x0, &box->x1);
    read_edges(&n->bits, n->shift, &box->y0, &box->y1);
    cell->speed_bound = (adx_speed_bound)adx_bits_take(&n->bits, MOTION_BOUND_BITS);
    uint32_t count = n->least_count + adx_bits_take(&n->bits, n->count_bits);
    if (n->has_ages) {
        cell->least_age_s = adx_age_unpack(adx_motion_age(search, adx_motion_read_number(&n->bits, n->ages)));
        cell->young_age_s = adx_age_unpack(adx_motion_age(search, adx_motion_read_number(&n->bits, n->ages)));
    }
    n->is_in_category = false;
    for (unsigned id = 0; id < n->category_bits; id++)
        n->is_in_category |= adx_bits_flag(&n->bits) && is_asked_for(search->categories, id);
    cell->span.confidence = (uint8_t)adx_bits_take(&n->bits, tree->has_confidences ? MOTION_CONFIDENCE_BITS : 0);
    uint32_t cuts = adx_bits_take(&n->bits, n->has_quarters ? MOTION_QUARTERS_BITS : 0);
    if (n->has_quarters && !n->bits.overrun)
        bound_by_quarters(search, box, cuts, cell->speed_bound, count);
    adx_spread(&search->header->space, box, cell->speed_bound, search->format_state[SPREAD_MS]);
    return count;
}

ADX_OWN_FRAME void adx_motion_read_node(adx_search *search, const motion_tree *tree, uint32_t address,
                                        const uint8_t *payload)
{
    node n = {.bits = adx_bits_over(payload, search->header->payload), .box = *tree->extent};
    if (address == tree->root) {
        n.bits.at = 8U * tree->root_offset;
    } else {
        if (address < tree->nodes_at)
            return;
        read_edges(&n.bits, 0, &n.box.x0, &n.box.x1);
        read_edges(&n.bits, 0, &n.box.y0, &n.box.y1);
    }
    n.has_leaves = adx_bits_flag(&n.bits);
    n.has_quarters = adx_bits_flag(&n.bits);
    n.has_ages = adx_bits_flag(&n.bits);
    n.category_bits = (uint8_t)(adx_bits_flag(&n.bits) ? motion_category_bits(search->header) : 0);
    uint32_t base = n.has_leaves ? tree->leaves_at - tree->absent : tree->nodes_at;
    uint32_t limit = n.has_leaves ? tree->leaves + tree->absent : tree->nodes;
    uint32_t child = (uint32_t)adx_bits_golomb(&n.bits, MOTION_COUNT_ORDER);
    uint32_t children = (uint32_t)adx_bits_golomb(&n.bits, MOTION_COUNT_ORDER);
    n.shift = (uint8_t)adx_bits_take(&n.bits, MOTION_WIDTH_BITS);
    n.least_count = (uint32_t)adx_bits_golomb(&n.bits, MOTION_COUNT_ORDER);
    n.count_bits = (uint8_t)adx_bits_take(&n.bits, MOTION_WIDTH_BITS);
    if (n.has_ages)
        n.ages = adx_motion_read_column(&n.bits, MOTION_AGE_BITS, MOTION_SMALL_WIDTH_BITS);
    adx_cell cell = {.span.level = n.has_leaves ? ADX_LEVEL_POSITIONS : ADX_LEVEL_DIRECTORY, .young_age_s = ADX_NEVER};
    /* Children come after their parent, so a search always ends. */
    for (; children > 0 && child < limit && (n.has_leaves || base + child > address); children--, child++) {
        cell.span.first = cell.span.last = base + child;
        uint32_t count = read_child(search, tree, &n, &cell);
        if (n.bits.overrun)
            return;
        bool has_any_category = !search->categories || n.category_bits == 0;
        if (n.has_leaves && child < tree->absent)
            tree->take_absent(search, &n.bits, has_any_category || n.is_in_category ? &cell : NULL, count, child);
        else if (has_any_category)
            push_child(search, &cell, count);
        else if (n.is_in_category)
            push_child_in_category(search, &cell);
    }
}

static void read_bucket(adx_search *search, adx_level level, uint32_t address, const uint8_t *payload)
{
    motion_tree tree = MOTION_TREE_OF_OBJECTS(search->header);
    if (level == ADX_LEVEL_DIRECTORY)
        adx_motion_read_node(search, &tree, address, payload);
    else
        adx_motion_read_leaf(search, &tree, payload);
}

adx_moving_traits adx_motion_traits(const adx_header *header)
{
    uint32_t trail_buckets = motion_trail_buckets(header);
    return (adx_moving_traits){.details_cycles = header->parameters[MOTION_ROTATION],
                               .trail_buckets = trail_buckets <= header->layout.body ? trail_buckets : 0,
                               .speed_bound = motion_speed_bound(header),
                               .fast_attributes = (uint8_t)motion_fast_attributes(header),
                               .has_confidences = motion_has_confidences(header),
                               .keeps_trails = motion_has_trails(header)};
}

static const adx_moving_reader moving = {
    .traits = adx_motion_traits,
    .choose_moment = adx_motion_choose_moment,
    .spell = adx_motion_spell,
    .begin_trails = adx_motion_begin_trails,
    .read_trails = adx_motion_read_trails,
};

const struct airdex_format airdex_format_motion = {
    .name = "motion",
    .id = 6,
    .directory = ADX_EVEN_TREE,
    .check = adx_motion_check,
    .begin = adx_motion_begin,
    .read = read_bucket,
    .moving = &moving,
};
