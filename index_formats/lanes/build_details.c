/* The details that go in one cycle. In each rotation, every object's go once, in a cycle that has its leaf. */
#include "index_formats/lanes/build.h"

#include <math.h>

/* By default, all details go by in so many times what it would take to send everything once. */
#define ROTATION_IN_WHOLE_CYCLES 5.0

enum { DETAILS_BYTES_MAX = 1 << 30 };

static bool is_due(const lanes_build *b, uint32_t number)
{
    return lanes_row_of(b, number)->rotation != b->memory->rotation;
}

void adx_lanes_send_details(lanes_build *b, uint32_t number)
{
    if (b->details_places[number] != ADX_NEVER)
        return;
    b->details_places[number] = (uint32_t)b->details.size;
    adx_motion_append_details(b->build->world, number, &b->details);
    lanes_row_of(b, number)->rotation = b->memory->rotation;
}

/* The first may be longer than the room, or it would never go. */
uint32_t adx_lanes_details_place(lanes_build *b, uint32_t number, size_t *pending)
{
    if (!b->details_places)
        return ADX_NEVER;
    size_t place = b->details.size + *pending;
    if (b->details_places[number] != ADX_NEVER || place >= b->details_room || !is_due(b, number))
        return b->details_places[number];
    size_t end = b->details.size;
    adx_motion_append_details(b->build->world, number, &b->details);
    size_t size = b->details.size - end;
    b->details.size = end;
    if (place > 0 && place + size > b->details_room)
        return ADX_NEVER;
    *pending += size;
    return (uint32_t)place;
}

/* An object that comes when a rotation is overdue waits for the next, or a busy feed would never let one end. */
static void rotate(lanes_build *b, double usual_cycles)
{
    lanes_memory *memory = b->memory;
    bool is_overdue = ++memory->cycles_in_rotation > usual_cycles;
    bool is_over = true;
    for (uint32_t number = 0; number < b->build->world->count; number++) {
        lanes_row *row = lanes_row_of(b, number);
        if (row->is_new)
            row->rotation = is_overdue ? memory->rotation : memory->rotation - 1;
        is_over = is_over && !is_due(b, number);
    }
    if (is_over) {
        memory->rotation++;
        memory->cycles_in_rotation = 1;
    }
}

void adx_lanes_plan_details(lanes_build *b, double other_buckets, double all_leaves, uint32_t turn_cycles)
{
    const adx_world *world = b->build->world;
    adx_header *header = b->build->header;
    double all_buckets = adx_motion_details_bytes(world) / header->payload;
    double share = world->moving.details_share;
    if (share < 0)
        share = all_buckets / (all_buckets + all_leaves + 1) / ROTATION_IN_WHOLE_CYCLES;
    double buckets = fmin(other_buckets * share / (1 - share), ceil(all_buckets));
    /* A short cycle cannot spare a bucket each time, so it waits until it has earned the last one. What it earns while
     * the details that are due wait for their leaves is kept for up to a turn. */
    b->memory->details_debt = fmax(b->memory->details_debt - buckets, -buckets * turn_cycles);
    double room = fmin(fmax(ceil(-b->memory->details_debt), 0), ceil(buckets));
    b->details_room = (size_t)fmin(room * header->payload, DETAILS_BYTES_MAX);
    /* A bucket's end is lost where the next object's details do not fit. */
    double each_time = fmin(fmax(floor(ceil(buckets) * world->count / all_buckets), 1), world->count);
    double cycles = ceil(world->count / each_time * ceil(buckets) / buckets) + 2 * (turn_cycles - 1.0);
    header->parameters[MOTION_ROTATION] = (uint32_t)fmin(cycles, ADX_SLOTS_MAX - 1);
    rotate(b, cycles);
    b->details_places = adx_realloc(NULL, world->count, sizeof *b->details_places);
    for (uint32_t number = 0; number < world->count; number++)
        b->details_places[number] = ADX_NEVER;
    for (uint32_t number = 0; number < world->count && b->details.size < b->details_room; number++)
        if (adx_velocity_moves(world->moving.movements[number].velocity) && !lanes_row_of(b, number)->is_slow &&
            adx_lanes_details_place(b, number, &(size_t){0}) != ADX_NEVER)
            adx_lanes_send_details(b, number);
}

void adx_lanes_put_details(lanes_build *b)
{
    adx_buffer *body = &b->build->parts[ADX_PART_BODY];
    b->memory->details_debt += adx_buffer_pad(&b->details, b->build->header->payload);
    adx_buffer_append(body, b->details.bytes, b->details.size);
}
