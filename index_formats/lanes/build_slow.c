/* The slow lane. Its leaves are a queue. Each edition takes objects from the front, with those that have come to rest
 * among them, and cuts them into new leaves at the back. */
#include "index_formats/lanes/build.h"

#include <math.h>

enum {
    LEAVES_TO_BEGIN = 3, /* With fewer, a slow lane would save nothing. */
    LEAVES_TO_GO_ON = 2,
    OTHER_BUCKETS_A_LEAF = 4, /* A cycle has one slow leaf for so many of its other buckets. */
    CHILDREN_A_NODE = 20,     /* It is a guess, for the length of the tree. */
    STAYING_MS = 60000,       /* An object that would leave its circle within so long is no longer at rest. */
};

static lanes_sent_leaf *sent_leaves(const lanes_build *b)
{
    return (lanes_sent_leaf *)(void *)b->lasting->leaves.bytes;
}

static uint32_t sent_count(const lanes_build *b)
{
    return (uint32_t)(b->lasting->leaves.size / sizeof(lanes_sent_leaf));
}

static uint32_t place_in_queue(const lanes_build *b, uint32_t number)
{
    return lanes_row_of(b, number)->leaf - b->memory->oldest;
}

static void drop_leaves(lanes_build *b, uint32_t count)
{
    lanes_sent_leaf *leaves = sent_leaves(b);
    uint32_t kept = sent_count(b) - count;
    for (uint32_t i = 0; i < kept; i++)
        leaves[i] = leaves[i + count];
    b->lasting->leaves.size = kept * sizeof *leaves;
    b->memory->oldest += count;
}

static bool is_near(const adx_space *space, adx_point from, adx_point at, uint64_t key)
{
    if (from.x == at.x && from.y == at.y)
        return true;
    adx_origin origin = adx_origin_at(space, from);
    adx_box spot = adx_box_at(at);
    return adx_key(space, &origin, &spot, ADX_EXACT) <= key;
}

static bool stays_slow(const lanes_build *b, uint32_t number, uint64_t rest_key)
{
    const adx_world *world = b->build->world;
    const lanes_row *row = lanes_row_of(b, number);
    adx_point at = world->objects[number].at;
    adx_velocity velocity = world->moving.movements[number].velocity;
    if (!row->is_slow || place_in_queue(b, number) >= sent_count(b) || velocity == ADX_UNKNOWN_VELOCITY)
        return false;
    if (velocity != 0 && !is_near(&world->space, row->at, adx_move(&world->space, at, velocity, STAYING_MS), rest_key))
        return false;
    return is_near(&world->space, row->at, at, rest_key) && row->digest == adx_lanes_digest(world, number);
}

/* Each object goes with its own leaf, or else with that of the object before it on the curve. */
static void sort_by_turn(const lanes_build *b, lanes_slow_lane *lane)
{
    enum { NUMBER_BITS = 32 };
    uint64_t *items = adx_realloc(NULL, lane->resting_count, sizeof *items);
    uint32_t first = 0;
    while (first < lane->resting_count && !lanes_row_of(b, lane->resting[first])->is_slow)
        first++;
    uint64_t place = first < lane->resting_count ? place_in_queue(b, lane->resting[first]) : 0;
    for (uint32_t i = 0; i < lane->resting_count; i++) {
        if (lanes_row_of(b, lane->resting[i])->is_slow)
            place = place_in_queue(b, lane->resting[i]);
        items[i] = place << NUMBER_BITS | lane->resting[i];
    }
    items = adx_sort_bits(items, lane->resting_count, NUMBER_BITS, NUMBER_BITS + adx_width32(sent_count(b)));
    uint32_t last = first < lane->resting_count ? (uint32_t)(items[0] >> NUMBER_BITS) : sent_count(b);
    while (last + 1 < sent_count(b) && !sent_leaves(b)[last].ends_turn)
        last++;
    lane->left_in_turn = 0;
    for (uint32_t i = 0; i < lane->resting_count; i++) {
        lane->resting[i] = (uint32_t)items[i];
        lane->left_in_turn += items[i] >> NUMBER_BITS <= last;
    }
    adx_free(items);
}

static void end_slow_lane(lanes_build *b, lanes_slow_lane *lane)
{
    for (uint32_t i = 0; i < lane->resting_count; i++)
        lanes_row_of(b, lane->resting[i])->is_slow = false;
    drop_leaves(b, sent_count(b));
    lane->fast_leaves += lane->leaves;
    lane->leaves = lane->resting_count = 0;
}

void adx_lanes_plan_slow_lane(lanes_build *b, const uint32_t *order, lanes_slow_lane *lane)
{
    const adx_world *world = b->build->world;
    uint64_t rest_key = adx_key_of_metres(&world->space, b->lasting->rest_m);
    uint32_t *others = adx_realloc(NULL, world->count, sizeof *others);
    uint32_t other_count = 0;
    bool has_movers = false;
    *lane = (lanes_slow_lane){.resting = adx_realloc(NULL, world->count, sizeof *lane->resting), .turn_cycles = 1};
    for (uint32_t number = 0; number < world->count; number++) {
        lanes_row_of(b, number)->is_slow = stays_slow(b, number, rest_key);
        has_movers = has_movers || (!lanes_row_of(b, number)->is_slow &&
                                    adx_velocity_moves(world->moving.movements[number].velocity));
    }
    for (const uint32_t *number = order; number < order + world->count; number++) {
        if (world->moving.movements[*number].velocity == 0 || lanes_row_of(b, *number)->is_slow)
            lane->resting[lane->resting_count++] = *number;
        else
            others[other_count++] = *number;
    }
    lane->leaves = adx_lanes_guess_leaves(b, lane->resting, lane->resting_count, true);
    lane->fast_leaves = adx_lanes_guess_leaves(b, others, other_count, false);
    adx_free(others);
    bool is_new = sent_count(b) == 0;

    if (!b->lasting->objects || !has_movers || lane->leaves < (is_new ? LEAVES_TO_BEGIN : LEAVES_TO_GO_ON)) {
        end_slow_lane(b, lane);
        return;
    }
    double other_buckets = 1 + lane->fast_leaves + (lane->leaves + lane->fast_leaves) / CHILDREN_A_NODE;
    uint32_t share = (uint32_t)fmax(round(other_buckets / OTHER_BUCKETS_A_LEAF), 1);
    lane->turn_cycles = (uint32_t)ceil(lane->leaves / share) + 1;
    lane->share = is_new ? UINT32_MAX : share;
    sort_by_turn(b, lane);
}

static void join_leaf(lanes_build *b, const uint32_t *numbers, uint32_t count)
{
    const adx_world *world = b->build->world;
    for (uint32_t i = 0; i < count; i++) {
        lanes_row *row = lanes_row_of(b, numbers[i]);
        row->is_slow = true;
        row->leaf = b->memory->oldest + sent_count(b);
        row->index = (uint8_t)i;
        row->at = world->objects[numbers[i]].at;
        row->digest = adx_lanes_digest(world, numbers[i]);
    }
}

void adx_lanes_put_slow_leaves(lanes_build *b, lanes_slow_lane *lane)
{
    uint32_t before = sent_count(b);
    for (uint32_t taken = 0; taken < lane->left_in_turn && lane->share > 0; lane->share--) {
        uint32_t count = adx_lanes_put_leaf(b, lane->resting + taken, lane->left_in_turn - taken, true);
        join_leaf(b, lane->resting + taken, count);
        taken += count;
        lanes_sent_leaf leaf = {(uint16_t)count, taken == lane->left_in_turn};
        adx_buffer_append(&b->lasting->leaves, &leaf, sizeof leaf);
    }
    uint32_t emptied = before;
    for (const uint32_t *number = lane->resting; number < lane->resting + lane->resting_count; number++) {
        const lanes_row *row = lanes_row_of(b, *number);
        if (!row->is_slow)
            continue;
        emptied = ADX_MIN(emptied, place_in_queue(b, *number));
        b->lasting->objects[*number].at = row->at;
        b->lasting->movements[*number].velocity = 0;
    }
    drop_leaves(b, emptied);
    lane->absent = before - emptied;
}

/* Who is still in a slow leaf. */
typedef struct {
    lanes_departures stayers; /* Here a bit is set for each that has stayed. */
    uint8_t oldest_age;
} census;

static void put_update(lanes_build *b, const census *c, uint32_t sent, motion_child *child)
{
    enum { UPDATE_BYTES_MAX = 8 + LANES_OBJECTS_MAX / 2 };
    child->extra_at = (uint32_t)b->updates.size;
    adx_writer out = adx_writer_over(adx_buffer_extend(&b->updates, UPDATE_BYTES_MAX), UPDATE_BYTES_MAX);
    adx_put_bits(&out, adx_width32(b->build->header->objects), b->ordinal);
    adx_put_bits(&out, MOTION_AGE_BITS, c->oldest_age);
    adx_put_golomb(&out, 0, sent - child->objects);
    for (uint32_t index = 0, next = 0; index < sent; index++) {
        if (lanes_has_left(&c->stayers, index))
            continue;
        adx_put_golomb(&out, LANES_DEPARTURE_ORDER, index - next);
        next = index + 1;
    }
    ADX_ASSERT(adx_writer_fits(&out));
    child->extra_bits = (uint16_t)out.at;
    b->updates.size = child->extra_at + (out.at + 7) / 8;
}

/* An absent leaf's objects all get the age of its oldest fix. */
void adx_lanes_describe_slow_leaves(lanes_build *b, const lanes_slow_lane *lane)
{
    const uint32_t *end = lane->resting + lane->resting_count;
    uint32_t count = sent_count(b);
    if (count == 0)
        return;
    census *censuses = adx_alloc(count, sizeof *censuses);
    motion_child *children = (motion_child *)(void *)adx_buffer_extend(&b->children, count * sizeof *children);
    for (uint32_t i = 0; i < count; i++)
        children[i] = MOTION_NO_CHILD;
    for (const uint32_t *number = lane->resting; number < end; number++) {
        if (!lanes_row_of(b, *number)->is_slow)
            continue;
        census *c = &censuses[place_in_queue(b, *number)];
        lanes_note_departure(&c->stayers, lanes_row_of(b, *number)->index);
        c->oldest_age = ADX_MAX(c->oldest_age, b->lasting->movements[*number].age);
    }
    for (const uint32_t *number = lane->resting; number < end; number++) {
        if (!lanes_row_of(b, *number)->is_slow)
            continue;
        uint32_t place = place_in_queue(b, *number);
        if (place < lane->absent)
            b->lasting->movements[*number].age = censuses[place].oldest_age;
        adx_motion_describe_object(b->build, *number, &children[place]);
    }
    for (uint32_t i = 0; i < count; i++) {
        if (children[i].objects == 0) {
            /* The first has objects, or it would have been dropped. This one needs a box, and any will do. */
            children[i] = (motion_child){.box = children[i - 1].box,
                                         .ages = {children[i - 1].ages[0], UINT8_MAX, UINT8_MAX, UINT8_MAX}};
        } else if (i < lane->absent) {
            put_update(b, &censuses[i], sent_leaves(b)[i].count, &children[i]);
        } else {
            adx_lanes_set_ordinal(
                b, b->build->parts[ADX_PART_BODY].bytes + (size_t)(i - lane->absent) * b->build->header->payload,
                b->ordinal);
        }
        b->ordinal += children[i].objects;
    }
    adx_free(censuses);
}
