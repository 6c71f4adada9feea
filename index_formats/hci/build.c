#include "index_formats/build/build.h"
#include "index_formats/hci/layout.h"

#include <stdlib.h>

void adx_build_hci(adx_build *build);

static adx_writer add_node(adx_build *build, unsigned height, uint32_t entries)
{
    adx_writer writer =
        adx_writer_over(adx_buffer_extend(&build->index, build->header->payload), build->header->payload);
    adx_put_bits(&writer, 8, height);
    adx_put_bits(&writer, 8, entries);
    return writer;
}

/* `span` objects lie beneath each entry of this level. */
static void write_level(adx_build *build, const uint32_t *order, unsigned height, uint32_t span)
{
    const adx_header *header = build->header;
    const adx_object *objects = build->world->objects;
    adx_curve curve = adx_curve_over(&header->extent);
    uint32_t children = adx_ceil_div(header->objects, span);
    uint32_t fanout = hci_fanout(header);
    uint32_t below = (uint32_t)(build->index.size / header->payload) + adx_ceil_div(children, fanout);
    for (uint32_t first = 0; first < children; first += fanout) {
        uint32_t end = ADX_MIN(first + fanout, children);
        adx_writer node = add_node(build, height, end - first);
        for (uint32_t child = first; child < end; child++) {
            adx_put_bits(&node, hci_key_bits(header), adx_curve_value(&curve, objects[order[(size_t)child * span]].at));
            adx_put_bits(&node, hci_pointer_bits(header), below + child);
        }
        uint64_t last = ADX_MIN((uint64_t)end * span, header->objects) - 1;
        adx_put_bits(&node, hci_key_bits(header), adx_curve_value(&curve, objects[order[last]].at));
    }
}

void adx_build_hci(adx_build *build)
{
    const adx_header *header = build->header;
    uint32_t capacity = hci_leaf_capacity(header);
    uint32_t *order = adx_build_hilbert_order(build);
    uint64_t span = capacity;
    unsigned height = 0;
    for (; span < header->objects; height++)
        span *= hci_fanout(header);
    for (; height > 0; height--) {
        span /= hci_fanout(header);
        write_level(build, order, height, (uint32_t)span);
    }
    for (uint32_t first = 0; first < header->objects; first += capacity) {
        uint32_t end = ADX_MIN(first + capacity, header->objects);
        adx_writer node = add_node(build, 0, end - first);
        for (uint32_t i = first; i < end; i++) {
            __builtin_prefetch(&build->world->objects[order[ADX_MIN(i + 32, header->objects - 1)]]);
            adx_put_point(&node, header, build->world->objects[order[i]].at);
            adx_put_bits(&node, hci_pointer_bits(header), i);
        }
    }
    adx_build_fix_record_size(build);
    adx_build_records(build, order, header->objects);
    adx_free(order);
}
