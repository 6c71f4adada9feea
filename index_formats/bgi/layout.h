/* The Broadcast Grid Index of Mouratidis, Bakiras and Papadias.
 *
 * Index: the upper level, whose buckets hold an offset and then cell counts in Hilbert order, of 32 bits or narrow;
 * then the lower level, with every object's position. Body: records of one size in the same order. The dirty grid is in
 * the header's tail if it fits there, and otherwise in the lead, an equal share of its cells in each bucket. */
#ifndef ADX_BGI_LAYOUT_H
#define ADX_BGI_LAYOUT_H

#include "index_formats/air/geometry/hilbert.h"
#include "index_formats/air/wire/widths.h"
#include "index_formats/search/search.h"

/* The parameters: cells a side, and with ADX_NARROW the greatest count of a cell. */
enum { BGI_GRID, BGI_DIRTY_GRID, BGI_FULLEST };

/* A share of the dirty grid starts with the orders of the codes for its clean and dirty runs, four bits each, or
 * with this, before one bit a cell. */
enum { BGI_BITMAP = 0xFF };

static inline unsigned bgi_offset_bits(const adx_header *header)
{
    return adx_number_bits(header, header->objects, 32);
}

static inline unsigned bgi_count_bits(const adx_header *header)
{
    return adx_number_bits(header, header->parameters[BGI_FULLEST], 32);
}

static inline uint32_t bgi_cells_per_bucket(const adx_header *header)
{
    return (8U * header->payload - bgi_offset_bits(header)) / bgi_count_bits(header);
}

static inline uint32_t bgi_points_per_bucket(const adx_header *header)
{
    return 8U * header->payload / adx_point_bits(header);
}

static inline adx_grid bgi_grid(const adx_header *header, unsigned which)
{
    return adx_grid_over(&header->extent, header->parameters[which]);
}

static inline uint32_t bgi_cells(const adx_header *header, unsigned which)
{
    return header->parameters[which] * header->parameters[which];
}

static inline uint32_t bgi_lower_at(const adx_header *header)
{
    return header->index_at + adx_ceil_div(bgi_cells(header, BGI_GRID), bgi_cells_per_bucket(header));
}

#endif
