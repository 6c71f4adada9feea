#include "index_formats/lanes/build.h"

#include <math.h>

void adx_build_lanes(adx_build *build);

/* An object that has taken over another's row starts afresh. */
static void recall_rows(lanes_build *b)
{
    const adx_world *world = b->build->world;
    adx_buffer *rows = &b->lasting->rows;
    size_t size = 0;
    for (uint32_t number = 0; number < world->count; number++)
        size = ADX_MAX(size, (world->moving.movements[number].row + (size_t)1) * sizeof(lanes_row));
    if (size > rows->size)
        adx_buffer_extend(rows, size - rows->size);
    b->rows = (lanes_row *)(void *)rows->bytes;
    for (uint32_t number = 0; number < world->count; number++) {
        lanes_row *row = lanes_row_of(b, number);
        uint32_t track = world->moving.movements[number].serial;
        row->is_new = !row->is_known || row->track != track;
        if (row->is_new)
            *row = (lanes_row){.track = track, .is_known = true, .is_new = true};
    }
}

/* Where the slow leaves that clients have would now be read wrongly, their serial numbers are passed over. */
static void recall_memory(lanes_build *b)
{
    const adx_world *world = b->build->world;
    adx_buffer *leaves = &b->lasting->leaves;
    if (b->lasting->whole.size == 0)
        adx_buffer_extend(&b->lasting->whole, sizeof *b->memory);
    lanes_memory *memory = b->memory = (lanes_memory *)(void *)b->lasting->whole.bytes;
    uint32_t flags = b->build->header->flags & (ADX_GLOBE | ADX_CATEGORISED);

    if (memory->flags != flags || memory->step != world->space.step) {
        memory->oldest += (uint32_t)(leaves->size / sizeof(lanes_sent_leaf));
        leaves->size = 0;
    }
    memory->flags = flags;
    memory->step = world->space.step;
    if (leaves->size == 0)
        memory->digits = adx_motion_choose_digits(world);
}

static void put_fast_leaves(lanes_build *b, uint32_t *order)
{
    adx_buffer *body = &b->build->parts[ADX_PART_BODY];
    uint32_t count = 0;
    for (uint32_t i = 0; i < b->build->world->count; i++)
        if (!lanes_row_of(b, order[i])->is_slow)
            order[count++] = order[i];
    for (uint32_t taken = 0; taken < count;) {
        motion_child child = MOTION_NO_CHILD;
        for (uint32_t end = taken + adx_lanes_put_leaf(b, order + taken, count - taken, false); taken < end; taken++)
            adx_motion_describe_object(b->build, order[taken], &child);
        adx_lanes_set_ordinal(b, body->bytes + body->size - b->build->header->payload, b->ordinal);
        adx_buffer_append(&b->children, &child, sizeof child);
        b->ordinal += child.objects;
    }
    ADX_ASSERT(b->ordinal == b->build->world->count);
}

static void put_directory(lanes_build *b, const lanes_slow_lane *lane)
{
    uint8_t bytes[16] = {0};
    adx_writer out = adx_writer_over(bytes, sizeof bytes);
    adx_put_varint(&out, lane->absent);
    adx_put_varint(&out, b->memory->oldest);
    if (lane->absent > 0)
        adx_put_varint(&out, lane->turn_cycles);
    adx_motion_build_directory(b->build, &b->children, &(motion_additions){bytes, out.at / 8, b->updates.bytes});
}

static void put_body(lanes_build *b, lanes_slow_lane *lane)
{
    adx_build *build = b->build;
    adx_header *header = build->header;
    adx_buffer *body = &build->parts[ADX_PART_BODY];
    uint32_t *order = adx_build_hilbert_order(build);
    adx_lanes_plan_slow_lane(b, order, lane);
    double slots = adx_motion_front_buckets(build) + ceil(lane->fast_leaves) + fmin(lane->share, ceil(lane->leaves));
    if (build->world->moving.has_details)
        adx_lanes_plan_details(b, slots, lane->leaves + lane->fast_leaves, lane->turn_cycles);
    adx_lanes_put_slow_leaves(b, lane);
    adx_motion_set_lead(build, (uint32_t)slots);
    adx_lanes_describe_slow_leaves(b, lane);
    put_fast_leaves(b, order);
    header->parameters[MOTION_LEAVES] = (uint32_t)(body->size / header->payload);
    adx_lanes_put_details(b);
    adx_free(order);
}

void adx_build_lanes(adx_build *build)
{
    adx_lasting forgotten = {0};
    lanes_build b = {.build = build,
                     .lasting = build->world->moving.lasting ? build->world->moving.lasting : &forgotten};
    lanes_slow_lane lane = {0};
    recall_memory(&b);
    if (adx_motion_open_build(build, b.memory->digits)) {
        recall_rows(&b);
        put_body(&b, &lane);
        if (build->world->moving.past)
            adx_motion_build_trails(build);
        put_directory(&b, &lane);
        build->notes->rotates = lane.absent > 0;
    }
    adx_free(lane.resting);
    adx_free(b.draft);
    adx_free(b.details_places);
    adx_buffer_free(&b.details);
    adx_buffer_free(&b.children);
    adx_buffer_free(&b.updates);
    adx_lasting_free(&forgotten);
}
