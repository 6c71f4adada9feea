/* The details that go in one cycle. Objects take turns, in the order of their numbers. */
#include "index_formats/motion/build.h"

#include <math.h>

/* By default, all details go by in so many times what it would take to send everything once. */
#define ROTATION_IN_WHOLE_CYCLES 2.5

enum { SAMPLES = 4096, DETAILS_BYTES_MAX = 1 << 30 };

static bool is_in_leaf(const adx_moving_world *moving, size_t attribute)
{
    for (uint32_t i = 0; i < moving->fast_count; i++)
        if (moving->fast[i] == attribute)
            return true;
    return moving->confidences && moving->confidence_attribute == attribute;
}

static void append_field(adx_buffer *out, adx_field field)
{
    if (field.text)
        adx_buffer_append(out, field.text, field.size);
    else
        *adx_buffer_extend(out, 1) = ADX_FIELD_ABSENT;
    adx_buffer_extend(out, 1);
}

void adx_motion_append_details(const adx_world *world, uint32_t number, adx_buffer *out)
{
    const adx_object *object = &world->objects[number];
    adx_field fields[ADX_FIELDS_IN_RECORD];
    size_t count = adx_record_split(world->records + object->record, object->size, fields);
    size_t first_attribute = world->flags & ADX_CATEGORISED ? 2 : 1;
    size_t start = out->size;
    if (world->moving.has_short_ids)
        append_field(out, fields[0]);
    for (size_t i = first_attribute; i < count; i++)
        if (!is_in_leaf(&world->moving, i - first_attribute))
            append_field(out, fields[i]);
    if (out->size == start)
        append_field(out, (adx_field){0});
    out->bytes[out->size - 1] = ADX_RECORD_END;
}

double adx_motion_details_bytes(const adx_world *world)
{
    adx_buffer sample = {0};
    uint32_t samples = ADX_MIN(world->count, SAMPLES);
    for (uint32_t i = 0; i < samples; i++)
        adx_motion_append_details(world, (uint32_t)((uint64_t)i * world->count / samples), &sample);
    double bytes = (double)sample.size * world->count / samples;
    adx_buffer_free(&sample);
    return bytes;
}

void adx_motion_build_details(adx_build *build, uint32_t other_buckets, motion_details *details)
{
    const adx_world *world = build->world;
    adx_header *header = build->header;
    double all_buckets = adx_motion_details_bytes(world) / header->payload;
    double share = world->moving.details_share;
    if (share < 0)
        share = all_buckets / (all_buckets + other_buckets) / ROTATION_IN_WHOLE_CYCLES;
    double buckets = ceil(other_buckets * share / (1 - share));
    size_t room = (size_t)fmin(buckets * header->payload, DETAILS_BYTES_MAX);
    size_t capacity = 0;
    details->first = world->moving.first_details % world->count;
    while (details->count < world->count) {
        size_t place = details->bytes.size;
        adx_motion_append_details(world, (details->first + details->count) % world->count, &details->bytes);
        if (details->bytes.size > room && details->count > 0) {
            details->bytes.size = place;
            break;
        }
        details->places = adx_grow(details->places, details->count, &capacity, sizeof *details->places);
        details->places[details->count++] = (uint32_t)place;
    }
    double cycles = details->count == world->count ? 1 : ceil(all_buckets / buckets) + 1;
    header->parameters[MOTION_ROTATION] = (uint32_t)fmin(cycles, ADX_SLOTS_MAX - 1);
}
