/* The trails of an edition. They are built as a world of their own, whose leaves have a trail after each position. */
#include "index_formats/motion/build.h"
#include "index_formats/search/annex.h"

#include <stdlib.h>
#include <string.h>

enum {
    TRAIL_SHARE_OF_LEAF = 3, /* One trail takes at most a third of a leaf, which leaves room for the rest. */
    SHORT_TRAIL_SHIFT = 7,   /* A short trail spans less than 2^-7 of the extent. */
};

static uint32_t longer_side(const adx_box *box)
{
    return ADX_MAX((uint32_t)(box->x1 - box->x0), (uint32_t)(box->y1 - box->y0));
}

/* One long trail among many short ones would make their leaf's box large, so the long ones get leaves of their own. */
static void put_short_trails_first(const adx_header *header, const adx_trail *trails, uint32_t *order)
{
    uint32_t *long_ones = adx_alloc(header->objects, sizeof *long_ones);
    uint32_t short_count = 0;
    uint32_t long_count = 0;
    for (uint32_t i = 0; i < header->objects; i++) {
        adx_box box = adx_trail_box(&header->space, &trails[order[i]]);
        if (longer_side(&box) <= longer_side(&header->extent) >> SHORT_TRAIL_SHIFT)
            order[short_count++] = order[i];
        else
            long_ones[long_count++] = order[i];
    }
    memcpy(order + short_count, long_ones, long_count * sizeof *order);
    adx_free(long_ones);
}

static void put_head(const adx_build *own, const adx_past *past)
{
    adx_writer out = adx_writer_over(own->index.bytes + ADX_BOX_BYTES, MOTION_TRAIL_HEAD_BYTES - ADX_BOX_BYTES);
    adx_box_store(own->index.bytes, &own->header->extent);
    adx_put_bits(&out, MOTION_SECONDS_BITS, past->length_s);
    adx_put_bits(&out, MOTION_SECONDS_BITS, past->known_s);
    adx_put_bits(&out, MOTION_NUMBER_BITS, past->count);
    adx_put_bits(&out, MOTION_NUMBER_BITS, own->index.size / own->header->payload);
    ADX_ASSERT(adx_writer_fits(&out));
}

static void build_tree(adx_build *own, const adx_trail *trails)
{
    adx_buffer leaves = {0};
    motion_cut cut = {.order = adx_build_hilbert_order(own), .trails = trails};
    put_short_trails_first(own->header, trails, cut.order);
    adx_motion_build_leaves(own, &cut, own->world->count, &(motion_details){0}, &leaves);
    adx_motion_build_trail_directory(own, &leaves);
    adx_buffer_free(&leaves);
    adx_free(cut.order);
}

void adx_motion_build_trails(adx_build *build)
{
    const adx_past *past = build->world->moving.past;
    adx_header header = *build->header;
    adx_object *objects = adx_alloc(past->count, sizeof *objects);
    adx_trail *trails = adx_alloc(past->count, sizeof *trails);
    header.objects = past->count;
    header.extent = past->count > 0 ? ADX_BOX_NONE : (adx_box){0};
    for (uint32_t i = 0; i < past->count; i++) {
        trails[i] = adx_motion_fit_trail(&header.space, past, i, 8U * header.payload / TRAIL_SHARE_OF_LEAF);
        objects[i] = past->objects[i];
        objects[i].at = trails[i].centre;
        adx_box box = adx_trail_box(&header.space, &trails[i]);
        adx_box_grow(&header.extent, &box);
        uint32_t record_max = ADX_MIN((uint32_t)objects[i].size + ADX_RESPELLING_BYTES, ADX_RECORD_MAX);
        build->header->record_max = (uint16_t)ADX_MAX(build->header->record_max, record_max);
    }

    adx_world world = *build->world;
    world.objects = objects;
    world.records = past->records;
    world.count = past->count;
    world.moving.movements = past->movements;
    world.moving.confidences = NULL;
    world.moving.has_details = false;
    adx_buffer parts[ADX_PARTS] = {0};
    adx_build own = {.world = &world,
                     .settings = build->settings,
                     .header = &header,
                     .notes = &(adx_build_notes){0},
                     .parts = parts};
    if (past->count > 0)
        build_tree(&own, trails);
    else
        adx_buffer_extend(&own.index, header.payload);
    put_head(&own, past);

    adx_buffer *leaves = &parts[ADX_PART_BODY];
    adx_buffer_append(&build->parts[ADX_PART_BODY], own.index.bytes, own.index.size);
    adx_buffer_append(&build->parts[ADX_PART_BODY], leaves->bytes, leaves->size);
    build->notes->trail_buckets = (uint32_t)((own.index.size + leaves->size) / header.payload);
    /* Trails too many to count go unannounced, which a client takes as a cycle without them. */
    if (build->notes->trail_buckets < ADX_SLOTS_MAX >> MOTION_TRAIL_BUCKETS_AT)
        build->header->parameters[MOTION_EXTRAS] |= build->notes->trail_buckets << MOTION_TRAIL_BUCKETS_AT;
    adx_buffer_free(&own.index);
    adx_buffer_free(leaves);
    adx_free(objects);
    adx_free(trails);
}
