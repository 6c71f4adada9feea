#include "index_formats/flat/layout.h"

static bool check(const adx_header *header)
{
    return header->record_size > 0 && header->layout.body > 0;
}

static void begin(adx_search *search)
{
    const adx_header *header = search->header;
    uint32_t first = adx_layout_base(&header->layout, ADX_LAYERS);
    adx_search_push(search, &(adx_span){.box = header->extent,
                                        .first = first,
                                        .last = first + header->layout.body - 1,
                                        .level = ADX_LEVEL_POSITIONS});
}

static void read_group(adx_search *search, adx_level level, uint32_t address, const uint8_t *payload)
{
    (void)level;
    const adx_header *header = search->header;
    uint32_t bucket = address - adx_layout_base(&header->layout, ADX_LAYERS);
    uint32_t group = bucket / flat_group_buckets(header);
    uint32_t first = group * flat_group_objects(header);
    if (bucket % flat_group_buckets(header) != 0)
        return;
    for (uint32_t i = 0; i < flat_group_objects(header) && first + i < header->objects; i++)
        adx_search_offer(search, adx_point_load(payload + 8 * (size_t)i), first + i,
                         (uint64_t)(bucket + 1) * header->payload + (uint64_t)i * header->record_size, group);
}

/* A bucket that was lost is worth waiting a cycle for only if it held positions. */
static bool trim(adx_search *search, adx_span *span)
{
    uint32_t group = flat_group_buckets(search->header);
    uint32_t into = (span->first - adx_layout_base(&search->header->layout, ADX_LAYERS)) % group;
    return span->last > search->spent || span->first + (group - into) % group <= span->last;
}

const struct airdex_format airdex_format_flat = {
    .name = "flat",
    .id = 5,
    .check = check,
    .begin = begin,
    .read = read_group,
    .trim = trim,
};
