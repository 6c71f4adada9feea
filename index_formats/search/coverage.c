#include "index_formats/search/annex.h"

ADX_OWN_FRAME void adx_coverage_outside(adx_search *search)
{
    const adx_box *area = &search->header->area;
    adx_box all = adx_space_all(&search->header->space);
    adx_box band = {all.x0, area->y0, all.x1, area->y1};
    adx_box gap = {area->x1 + 1, area->y0, area->x0 - 1, area->y1};
    bool wraps = area->x0 > area->x1;
    adx_box outside[4];
    for (unsigned i = 0, count = adx_box_subtract(&all, wraps ? &band : area, outside); i < count; i++)
        search->searcher->unknown(search, &outside[i]);
    if (wraps && gap.x0 <= gap.x1)
        search->searcher->unknown(search, &gap);
}

static void push(adx_search *search, const adx_box *box, uint32_t address)
{
    if (address < search->header->layout.layers[0].length)
        adx_search_push(search,
                        &(adx_span){.box = *box, .first = address, .last = address, .level = ADX_LEVEL_COVERAGE});
}

void adx_coverage_begin(adx_search *search)
{
    const adx_header *header = search->header;
    adx_box box = header->area.x0 <= header->area.x1 ? header->area : adx_space_all(&header->space);
    if (header->unknown_boxes > 0)
        push(search, &box, header->unknown_at + 1);
}

ADX_OWN_FRAME void adx_coverage_read(adx_search *search, uint32_t address, const uint8_t *payload)
{
    const adx_header *header = search->header;
    uint32_t fanout = header->payload / ADX_BOX_BYTES;
    unsigned height = 0;
    while (adx_coverage_level(header->unknown_boxes, fanout, height) > 1)
        height++;
    uint32_t start = header->unknown_at + 1;
    for (; height > 0 && address - start >= adx_coverage_level(header->unknown_boxes, fanout, height); height--)
        start += adx_coverage_level(header->unknown_boxes, fanout, height);
    uint32_t below = height ? adx_coverage_level(header->unknown_boxes, fanout, height - 1) : header->unknown_boxes;
    uint32_t below_start = start + adx_coverage_level(header->unknown_boxes, fanout, height);
    adx_box all = adx_space_all(&header->space);
    for (uint32_t i = 0, child = (address - start) * fanout; i < fanout && child < below; i++, child++) {
        adx_box box = adx_box_load(payload + (size_t)i * ADX_BOX_BYTES);
        if (!adx_box_clip(&box, &all))
            continue;
        if (height > 0)
            push(search, &box, below_start + child);
        else
            search->searcher->unknown(search, &box);
    }
}
