/* The tree of the trails, which ends the body of some cycles. Its first bucket has a head before the root. */
#include "index_formats/motion/layout.h"
#include "index_formats/search/annex.h"

/* What the search keeps of the head. */
enum { TRAIL_OBJECTS, TRAIL_NODES };

static uint32_t root_address(const adx_header *header)
{
    return adx_layout_lead_base(&header->layout) - motion_trail_buckets(header);
}

void adx_motion_begin_trails(adx_search *search)
{
    uint32_t root = root_address(search->header);
    adx_span span = {
        .box = adx_space_all(&search->header->space), .first = root, .last = root, .level = ADX_LEVEL_DIRECTORY};
    adx_search_push(search, &span);
}

/* False if the head is not sound. */
ADX_OWN_FRAME static bool read_head(const adx_header *header, const uint8_t *payload, adx_trail_search *trails)
{
    adx_box all = adx_space_all(&header->space);
    adx_bits bits = adx_bits_over(payload + ADX_BOX_BYTES, MOTION_TRAIL_HEAD_BYTES - ADX_BOX_BYTES);
    trails->extent = adx_box_load(payload);
    trails->length_s = adx_bits_take(&bits, MOTION_SECONDS_BITS);
    trails->known_s = adx_bits_take(&bits, MOTION_SECONDS_BITS);
    trails->format_state[TRAIL_OBJECTS] = adx_bits_take(&bits, MOTION_NUMBER_BITS);
    trails->format_state[TRAIL_NODES] = adx_bits_take(&bits, MOTION_NUMBER_BITS);
    /* A header without objects has not been checked by the format. */
    if (motion_fast_attributes(header) > ADX_FAST_MAX)
        return false;
    return adx_box_clip(&trails->extent, &all) && trails->length_s > 0 &&
           trails->format_state[TRAIL_NODES] <= motion_trail_buckets(header);
}

void adx_motion_read_trails(adx_search *search, adx_trail_search *trails, adx_level level, uint32_t address,
                            const uint8_t *payload)
{
    const adx_header *header = search->header;
    uint32_t root = root_address(header);
    if (address == root)
        trails->has_length = read_head(header, payload, trails);
    if (!trails->has_length || trails->length_s < trails->wanted_s)
        return;
    uint32_t nodes = trails->format_state[TRAIL_NODES];
    motion_tree tree = {.extent = &trails->extent,
                        .trail = &trails->offered,
                        .objects = trails->format_state[TRAIL_OBJECTS],
                        .root = root,
                        .nodes_at = root,
                        .nodes = nodes,
                        .leaves_at = root + nodes,
                        .leaves = motion_trail_buckets(header) - nodes,
                        .root_offset = MOTION_TRAIL_HEAD_BYTES};
    if (level == ADX_LEVEL_DIRECTORY)
        adx_motion_read_node(search, &tree, address, payload);
    else
        adx_motion_read_leaf(search, &tree, payload);
}
