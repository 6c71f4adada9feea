/* How many bits positions and counts take in the published formats: fixed words, or with ADX_NARROW the fewest. */
#ifndef ADX_WIDTHS_H
#define ADX_WIDTHS_H

#include "index_formats/air/wire/header.h"

static inline bool adx_is_narrow(const adx_header *header)
{
    return header->flags & ADX_NARROW;
}

/* For a number up to `most`, which otherwise takes `wide` bits. */
static inline unsigned adx_number_bits(const adx_header *header, uint32_t most, unsigned wide)
{
    return adx_is_narrow(header) ? adx_width32(most | 1) : wide;
}

static inline unsigned adx_axis_bits(const adx_header *header, bool along_x)
{
    const adx_box *extent = &header->extent;
    return adx_number_bits(header, along_x ? (uint32_t)(extent->x1 - extent->x0) : (uint32_t)(extent->y1 - extent->y0),
                           32);
}

static inline unsigned adx_point_bits(const adx_header *header)
{
    return adx_axis_bits(header, true) + adx_axis_bits(header, false);
}

/* A narrow position counts from the extent's corner. The result may lie outside the extent. */
static inline adx_point adx_point_take(const adx_header *header, adx_bits *bits)
{
    if (!adx_is_narrow(header)) {
        bits->at += 64;
        return adx_point_load(bits->bytes + bits->at / 8 - 8);
    }
    uint32_t x = (uint32_t)header->extent.x0 + adx_bits_take(bits, adx_axis_bits(header, true));
    uint32_t y = (uint32_t)header->extent.y0 + adx_bits_take(bits, adx_axis_bits(header, false));
    return (adx_point){(int32_t)x, (int32_t)y};
}

#endif
