/* The way down the directory. Each box is grown by what its fastest object can travel until the answer's time. */
#include "index_formats/motion/layout.h"

enum { NS_IN_MS = 1000000 };

/* The format's state is the time between the moment of the boxes and that of the answer. */
enum { SPREAD_MS };

static bool check(const adx_header *header)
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

static uint32_t choose_moment(adx_search *search, uint32_t edition_age, uint32_t asked_ms)
{
    const adx_header *header = search->header;
    uint32_t lead_ms = asked_ms == ADX_NEVER ? motion_lead_ms(header) : asked_ms;
    search->ahead_ms = adx_motion_ms_in(header, header->layout.slots, edition_age) + ADX_MIN(lead_ms, INT32_MAX - 1000);
    return lead_ms;
}

static uint32_t root_address(const adx_header *header)
{
    return motion_root_has_bucket(header) ? header->index_at : header->layout.head - 1;
}

static void begin(adx_search *search)
{
    const adx_header *header = search->header;
    adx_span root = {.box = header->extent, .level = ADX_LEVEL_DIRECTORY};
    root.first = root.last = root_address(header);
    adx_speed_bound bound = (adx_speed_bound)(header->parameters[MOTION_SHAPE] >> MOTION_BOUND_AT);
    uint32_t lead_ms = motion_lead_ms(header);
    search->format_state[SPREAD_MS] = ADX_MAX(search->ahead_ms, lead_ms) - ADX_MIN(search->ahead_ms, lead_ms);
    adx_spread(&header->space, &root.box, bound, search->format_state[SPREAD_MS]);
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
static void push_child(adx_search *search, adx_span *span, uint32_t count)
{
    if (search->merged) {
        span->count = 0;
    } else if (search->searcher->absorb(search, &span->box, count)) {
        search->spent = ADX_NEVER;
        return;
    } else {
        span->count = adx_span_count(count);
    }
    adx_search_push(search, span);
}

ADX_OWN_FRAME static void read_node(adx_search *search, uint32_t address, const uint8_t *payload)
{
    const adx_header *header = search->header;
    adx_bits bits = adx_bits_over(payload, header->payload);
    adx_box box = header->extent;
    if (address != root_address(header)) {
        if (address < header->index_at)
            return;
        read_edges(&bits, 0, &box.x0, &box.x1);
        read_edges(&bits, 0, &box.y0, &box.y1);
    } else if (!motion_root_has_bucket(header)) {
        bits.at = 8 * adx_header_tail_at(header);
    }
    bool has_leaves = adx_bits_flag(&bits);
    bool has_quarters = adx_bits_flag(&bits);
    uint32_t base = has_leaves ? adx_layout_base(&header->layout, ADX_LAYERS) : header->index_at;
    uint32_t limit = has_leaves ? header->parameters[MOTION_LEAVES] : adx_header_index_length(header);
    uint32_t child = (uint32_t)adx_bits_golomb(&bits, MOTION_COUNT_ORDER);
    uint32_t children = (uint32_t)adx_bits_golomb(&bits, MOTION_COUNT_ORDER);
    unsigned shift = adx_bits_take(&bits, MOTION_WIDTH_BITS);
    uint32_t least_count = (uint32_t)adx_bits_golomb(&bits, MOTION_COUNT_ORDER);
    unsigned count_bits = adx_bits_take(&bits, MOTION_WIDTH_BITS);
    /* Children come after their parent, so a search always ends. */
    for (; children > 0 && child < limit && base + child > address; children--, child++) {
        adx_span span = {.box = box, .level = has_leaves ? ADX_LEVEL_POSITIONS : ADX_LEVEL_DIRECTORY};
        span.first = span.last = base + child;
        read_edges(&bits, shift, &span.box.x0, &span.box.x1);
        read_edges(&bits, shift, &span.box.y0, &span.box.y1);
        adx_speed_bound bound = (adx_speed_bound)adx_bits_take(&bits, MOTION_BOUND_BITS);
        uint32_t count = least_count + adx_bits_take(&bits, count_bits);
        uint32_t cuts = adx_bits_take(&bits, has_quarters ? MOTION_QUARTERS_BITS : 0);
        if (bits.overrun)
            return;
        if (has_quarters)
            bound_by_quarters(search, &span.box, cuts, bound, count);
        adx_spread(&header->space, &span.box, bound, search->format_state[SPREAD_MS]);
        push_child(search, &span, count);
    }
}

static void read_bucket(adx_search *search, adx_level level, uint32_t address, const uint8_t *payload)
{
    if (level == ADX_LEVEL_DIRECTORY)
        read_node(search, address, payload);
    else
        adx_motion_read_leaf(search, payload);
}

const struct airdex_format airdex_format_motion = {
    .name = "motion",
    .id = 6,
    .moves = true,
    .check = check,
    .begin = begin,
    .read = read_bucket,
    .choose_moment = choose_moment,
    .spell = adx_motion_spell,
};
