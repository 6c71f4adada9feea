#include "index_formats/air/wire/layout.h"

#include "index_formats/air/wire/frame.h"

/* Stream i is layer i interleaved with stream i + 1; the last stream is the body. */
static uint32_t stream_length(const adx_layout *layout, unsigned stream)
{
    uint32_t length = layout->body;
    for (; stream < ADX_LAYERS; stream++)
        length += layout->layers[stream].length * layout->layers[stream].copies;
    return length;
}

uint32_t adx_layout_opening(const adx_layout *layout)
{
    return layout->lead ? layout->head + layout->lead : 0;
}

bool adx_layout_settle(adx_layout *layout)
{
    uint64_t slots = (uint64_t)layout->body + (layout->lead ? (uint64_t)layout->head + layout->lead : 0);
    for (unsigned i = 0; i < ADX_LAYERS; i++) {
        const adx_layer *layer = &layout->layers[i];
        if (layer->length >= ADX_SLOTS_MAX || (layer->length == 0) != (layer->copies == 0))
            return false;
        slots += (uint64_t)layer->length * layer->copies;
    }
    layout->slots = (uint32_t)slots;
    return slots < ADX_SLOTS_MAX && layout->head > 0 && layout->layers[0].length >= layout->head;
}

uint32_t adx_layout_base(const adx_layout *layout, unsigned layer)
{
    uint32_t base = 0;
    while (layer-- > 0)
        base += layout->layers[layer].length;
    return base;
}

uint32_t adx_layout_lead_base(const adx_layout *layout)
{
    return adx_layout_base(layout, ADX_LAYERS) + layout->body;
}

/* Of `parts` equal shares of `length` places: where share k starts, and which share holds `place`. */
static uint32_t share_start(uint32_t length, uint32_t parts, uint32_t k)
{
    return (uint32_t)adx_divide((uint64_t)k * length, parts);
}

static uint32_t share_of(uint32_t length, uint32_t parts, uint32_t place)
{
    return (uint32_t)adx_divide(((uint64_t)place + 1) * parts - 1, length);
}

/* The first place in stream `target` that is sent at or after a slot of the cycle. */
static uint32_t descend(const adx_layout *layout, uint32_t slot, unsigned target)
{
    uint32_t place = slot - ADX_MIN(slot, adx_layout_opening(layout));
    for (unsigned i = 0; i < target; i++) {
        const adx_layer *layer = &layout->layers[i];
        uint32_t length = stream_length(layout, i);
        if (layer->length == 0)
            continue;
        if (place >= length)
            return stream_length(layout, target);
        uint32_t copy = share_of(length, layer->copies, place);
        place -= copy * layer->length + ADX_MIN(place - share_start(length, layer->copies, copy), layer->length);
    }
    return place;
}

static uint32_t ascend(const adx_layout *layout, uint32_t place, unsigned stream)
{
    while (stream-- > 0) {
        const adx_layer *layer = &layout->layers[stream];
        if (layer->length > 0)
            place += (share_of(stream_length(layout, stream + 1), layer->copies, place) + 1) * layer->length;
    }
    return place + adx_layout_opening(layout);
}

uint32_t adx_layout_address(const adx_layout *layout, uint32_t slot)
{
    uint32_t opening = adx_layout_opening(layout);
    if (slot < opening)
        return slot < layout->head ? slot : adx_layout_lead_base(layout) + slot - layout->head;
    uint32_t place = slot - opening;
    uint32_t base = 0;
    for (unsigned i = 0; i < ADX_LAYERS; i++) {
        const adx_layer *layer = &layout->layers[i];
        if (layer->length == 0)
            continue;
        uint32_t length = stream_length(layout, i);
        uint32_t copy = share_of(length, layer->copies, place);
        uint32_t offset = place - share_start(length, layer->copies, copy);
        if (offset < layer->length)
            return base + offset;
        place -= (copy + 1) * layer->length;
        base += layer->length;
    }
    return base + place;
}

/* Within one cycle; `layout->slots` if the addresses do not come again in it. */
static uint32_t next_in_cycle(const adx_layout *layout, uint32_t first, uint32_t last, uint32_t from)
{
    uint32_t lead_base = adx_layout_lead_base(layout);
    if (first >= lead_base || (layout->lead && first < layout->head && from <= ADX_MIN(last, layout->head - 1))) {
        uint32_t shift = first >= lead_base ? lead_base - layout->head : 0;
        return from <= last - shift ? ADX_MAX(from, first - shift) : layout->slots;
    }
    unsigned stream = 0;
    for (; stream < ADX_LAYERS && first >= layout->layers[stream].length; stream++) {
        first -= layout->layers[stream].length;
        last -= layout->layers[stream].length;
    }
    uint32_t copies = stream < ADX_LAYERS ? layout->layers[stream].copies : 1;
    uint32_t length = stream_length(layout, stream);
    uint32_t place = descend(layout, from, stream);
    if (place >= length)
        return layout->slots;
    uint32_t copy = share_of(length, copies, place);
    if (place > share_start(length, copies, copy) + last && ++copy == copies)
        return layout->slots;
    return ascend(layout, ADX_MAX(place, share_start(length, copies, copy) + first), stream);
}

uint32_t adx_layout_next(const adx_layout *layout, uint32_t first, uint32_t last, uint32_t from)
{
    uint32_t into = from % layout->slots;
    uint32_t slot = next_in_cycle(layout, first, last, into);
    if (slot >= layout->slots)
        slot = layout->slots + next_in_cycle(layout, first, last, 0);
    return from - into + slot;
}

uint32_t adx_layout_body_from(const adx_layout *layout, uint32_t from)
{
    return adx_layout_base(layout, ADX_LAYERS) + descend(layout, from % layout->slots, ADX_LAYERS);
}
