#include "index_formats/motion/build.h"

#include <stdlib.h>

void adx_build_motion(adx_build *build);

enum { SAMPLE_MAX = 20000, LEAD_CODES = 200 };

/* The lead and the details' share depend on the leaves, which are first cut on trial. */
static uint32_t count_leaves(adx_build *build, const motion_cut *cut)
{
    const adx_header *header = build->header;
    uint32_t sample = ADX_MIN(header->objects, SAMPLE_MAX);
    adx_buffer leaves = {0};
    adx_motion_build_leaves(build, &(motion_cut){.order = cut->order + (header->objects - sample) / 2}, sample, NULL,
                            &leaves);
    uint64_t leaf_count = leaves.size / sizeof(motion_child) * header->objects / sample;
    adx_buffer_free(&leaves);
    return (uint32_t)leaf_count;
}

void adx_motion_set_lead(adx_build *build, uint32_t slots)
{
    const adx_world *world = build->world;
    adx_header *header = build->header;
    uint32_t code = 0;
    while (motion_lead_slots(code) < ADX_MIN(slots, ADX_SLOTS_MAX) && code + 1 < LEAD_CODES)
        code++;
    header->parameters[MOTION_SHAPE] |= code << MOTION_LEAD_AT;
    uint32_t lead_ms = motion_lead_ms(header);
    for (uint32_t i = 0; i < world->count; i++) {
        adx_box start = adx_box_at(world->objects[i].at);
        adx_box_grow(&header->extent, &start);
        adx_box spot =
            adx_box_at(adx_move(&world->space, world->objects[i].at, world->moving.movements[i].velocity, lead_ms));
        adx_box_grow(&header->extent, &spot);
    }
}

uint32_t adx_motion_front_buckets(const adx_build *build)
{
    return 1 + (uint32_t)((build->header->names_size + build->dictionary.size) / build->header->payload);
}

bool adx_motion_open_build(adx_build *build, motion_digits digits)
{
    const adx_world *world = build->world;
    const adx_moving_world *moving = &world->moving;
    adx_header *header = build->header;
    header->parameters[MOTION_EXTRAS] =
        (moving->confidences ? MOTION_HAS_CONFIDENCES : 0) | (moving->keeps_trails ? MOTION_HAS_TRAILS : 0);
    if (world->count == 0 && !moving->past)
        return false;
    /* A client of a cycle that is never repeated must start at its head, so further copies would only lengthen it. */
    if (build->copies == 0 && !moving->may_stand)
        build->copies = 1;
    header->record_max = (uint16_t)ADX_MIN(header->record_max + ADX_RESPELLING_BYTES, ADX_RECORD_MAX);
    header->record_max = ADX_MAX(header->record_max, moving->least_record_max);
    header->parameters[MOTION_SHAPE] = (uint32_t)digits << MOTION_DIGITS_AT | moving->fast_count << MOTION_FAST_AT;
    if (world->count == 0)
        adx_motion_build_trails(build);
    return world->count > 0;
}

void adx_build_motion(adx_build *build)
{
    const adx_world *world = build->world;
    const adx_moving_world *moving = &world->moving;
    adx_header *header = build->header;
    adx_buffer *body = &build->parts[ADX_PART_BODY];
    if (!adx_motion_open_build(build, adx_motion_choose_digits(world)))
        return;
    motion_cut cut = {.order = adx_build_hilbert_order(build)};
    motion_details details = {0};
    adx_buffer leaves = {0};
    uint32_t least_leaves = count_leaves(build, &cut);
    uint32_t other_buckets = adx_motion_front_buckets(build) + least_leaves;
    adx_motion_set_lead(build, other_buckets);
    if (moving->has_details)
        adx_motion_build_details(build, other_buckets, &details);
    adx_motion_split(build, &details, least_leaves, &cut);
    adx_motion_build_leaves(build, &cut, world->count, &details, &leaves);
    header->parameters[MOTION_LEAVES] = (uint32_t)(leaves.size / sizeof(motion_child));
    adx_buffer_append(body, details.bytes.bytes, details.bytes.size);
    adx_buffer_pad(body, header->payload);
    if (moving->past)
        adx_motion_build_trails(build);
    adx_motion_build_directory(build, &leaves, NULL);
    build->notes->details_sent = details.count;

    adx_free(cut.order);
    adx_free(cut.counts);
    adx_free(details.places);
    adx_buffer_free(&details.bytes);
    adx_buffer_free(&leaves);
}
