/* The way down the tree, which is `motion`'s but for the leaves that are absent. */
#include "index_formats/lanes/layout.h"
#include "index_formats/search/ranker.h"

/* The root says how many leaves are absent, and the serial number of the oldest. */
enum { ABSENT = MOTION_STATE_WORDS, OLDEST };

static void begin(adx_search *search)
{
    adx_lanes_open_pass(search);
    adx_motion_begin(search);
}

static void read_update(adx_bits *bits, uint32_t objects, lanes_update *update)
{
    uint32_t ordinal = adx_bits_take(bits, adx_width32(objects));
    uint8_t age = (uint8_t)adx_bits_take(bits, MOTION_AGE_BITS);
    uint64_t index = 0;
    if (update)
        *update = (lanes_update){.ordinal = ordinal, .age = age};
    for (uint64_t left = adx_bits_golomb(bits, 0); left > 0 && !bits->overrun; left--, index++) {
        index += adx_bits_golomb(bits, LANES_DEPARTURE_ORDER);
        bits->overrun |= index >= LANES_OBJECTS_MAX;
        if (update && !bits->overrun)
            lanes_note_departure(&update->departures, (uint32_t)index);
    }
}

/* The cell is NULL if it has none of the categories asked for. A count may need no more than the cell. */
static void take_absent(adx_search *search, adx_bits *bits, adx_cell *cell, uint32_t count, uint32_t number)
{
    lanes_update *update = NULL;
    if (count == 0)
        return;
    bool is_counted = cell && !search->categories && !search->merged && adx_search_absorb(search, &cell->span, count);
    if (is_counted)
        search->spent = ADX_NEVER;
    else if (cell && adx_search_wants_cell(search, cell))
        update = adx_lanes_want(search, search->format_state[OLDEST] + number, &cell->span.box);
    read_update(bits, search->header->objects, update);
}

/* Returns the byte at which the root's own bits begin. */
ADX_OWN_FRAME static uint16_t read_preface(adx_search *search, const uint8_t *payload, uint16_t offset)
{
    adx_bits bits = adx_bits_over(payload, search->header->payload);
    bits.at = 8U * offset;
    search->format_state[ABSENT] = (uint32_t)(adx_bits_varint(&bits) % ADX_OBJECTS_MAX);
    search->format_state[OLDEST] = (uint32_t)adx_bits_varint(&bits);
    if (search->format_state[ABSENT] > 0)
        adx_lanes_note_turn(search, (uint32_t)adx_bits_varint(&bits));
    return (uint16_t)(bits.at / 8);
}

ADX_OWN_FRAME static void read_node(adx_search *search, uint32_t address, const uint8_t *payload)
{
    motion_tree tree = MOTION_TREE_OF_OBJECTS(search->header);
    if (address == tree.root)
        tree.root_offset = read_preface(search, payload, tree.root_offset);
    tree.absent = search->format_state[ABSENT];
    tree.take_absent = take_absent;
    adx_motion_read_node(search, &tree, address, payload);
}

static void read_bucket(adx_search *search, adx_level level, uint32_t address, const uint8_t *payload)
{
    if (level == ADX_LEVEL_DIRECTORY) {
        read_node(search, address, payload);
        adx_lanes_read_due(search);
        return;
    }
    uint32_t oldest = search->format_state[OLDEST];
    uint32_t number = search->format_state[ABSENT] + address - adx_layout_base(&search->header->layout, ADX_LAYERS);
    bool is_slow = payload[0] >> 7;
    if (is_slow)
        adx_lanes_keep(search, oldest + number, oldest, payload);
    adx_lanes_read_leaf(search, payload, NULL);
}

static const adx_moving_reader moving = {
    .traits = adx_motion_traits,
    .choose_moment = adx_motion_choose_moment,
    .spell = adx_motion_spell,
    .begin_trails = adx_motion_begin_trails,
    .read_trails = adx_motion_read_trails,
    .open_round = adx_lanes_open_round,
    .lacking = adx_lanes_lacking,
};

const struct airdex_format airdex_format_lanes = {
    .name = "lanes",
    .id = 7,
    .directory = ADX_EVEN_TREE,
    .check = adx_motion_check,
    .begin = begin,
    .read = read_bucket,
    .moving = &moving,
};
