/* No index: the baseline. The body is groups of objects, each a bucket of positions and then their records, of one
 * size. A client hears all of it. */
#ifndef ADX_FLAT_LAYOUT_H
#define ADX_FLAT_LAYOUT_H

#include "index_formats/search/search.h"

static inline uint32_t flat_group_objects(const adx_header *header)
{
    return header->payload / 8U;
}

static inline uint32_t flat_group_buckets(const adx_header *header)
{
    return 1 + adx_ceil_div(flat_group_objects(header) * header->record_size, header->payload);
}

#endif
