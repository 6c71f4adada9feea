/* The head of the trails. It is linked only by a query of the past. */
#include "index_formats/air/geometry/trail.h"
#include "index_formats/motion/layout.h"
#include "index_formats/search/annex.h"

uint32_t adx_motion_trails_at(const adx_header *header)
{
    uint32_t buckets = motion_trail_buckets(header);
    if (buckets == 0 || buckets > header->layout.body)
        return ADX_NEVER;
    return adx_layout_lead_base(&header->layout) - buckets;
}

bool adx_motion_read_trails(const adx_header *header, const uint8_t *payload, motion_trails *trails)
{
    motion_tree *tree = &trails->tree;
    adx_box all = adx_space_all(&header->space);
    adx_bits bits = adx_bits_over(payload + ADX_BOX_BYTES, MOTION_TRAIL_HEAD_BYTES - ADX_BOX_BYTES);
    trails->extent = adx_box_load(payload);
    trails->length_s = adx_bits_take(&bits, MOTION_SECONDS_BITS);
    trails->known_s = adx_bits_take(&bits, MOTION_SECONDS_BITS);
    tree->extent = &trails->extent;
    tree->objects = adx_bits_take(&bits, MOTION_NUMBER_BITS);
    tree->nodes = adx_bits_take(&bits, MOTION_NUMBER_BITS);
    tree->root = tree->nodes_at = adx_motion_trails_at(header);
    tree->root_offset = MOTION_TRAIL_HEAD_BYTES;
    tree->leaves_at = tree->nodes_at + tree->nodes;
    tree->leaves = motion_trail_buckets(header) - tree->nodes;
    /* A header without objects has not been checked by the format. */
    return adx_box_clip(&trails->extent, &all) && trails->length_s > 0 && tree->nodes <= motion_trail_buckets(header) &&
           motion_fast_attributes(header) <= ADX_FAST_MAX;
}
