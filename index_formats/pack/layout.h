/* pack: a kd-tree whose leaves each fill one bucket. docs/pack.md explains it; docs/wire-format.md gives the bits.
 *
 * First layer: the directory, whose root is in the header's tail where it can be. Second layer, with categories
 * only: the dictionary, then the directory again, each node after rows that say which of its children hold each
 * category. Third layer: the leaves. Body: each leaf once more, just before its own records. */
#ifndef ADX_PACK_LAYOUT_H
#define ADX_PACK_LAYOUT_H

#include "index_formats/air/geometry/hilbert.h"
#include "index_formats/search/search.h"

/* Parameters: 1 if the root has a bucket of its own; the bits in a category's row. */
enum { PACK_OWN_ROOT, PACK_ROW_BITS };

enum {
    PACK_DEPTH_MAX = 12,  /* splits above a child, within one node */
    PACK_COARSE_BITS = 6, /* a coarse split is at a 64th of its cell */
    PACK_MASK_BYTES = 16, /* a category's row has a bit for each child of a node */
    PACK_TAGS_MAX = 8,    /* an object with more categories has the one tag PACK_SEE_RECORD */
    PACK_SEE_RECORD = 0,  /* other tags are a category's id plus one */
    PACK_LISTS_MAX = 64,  /* the first so many lists of tags in a leaf can be repeated by number */
                          /* Orders of the exponential-Golomb codes. */
    PACK_ORDER_TAG = 3,
    PACK_ORDER_BUCKETS = 2,
    PACK_ORDER_COUNT = 5,
    PACK_ORDER_PLACE = 11,
};

typedef enum { PACK_LEAF, PACK_NODE, PACK_EMPTY } pack_kind;

static inline unsigned pack_x_bits(const adx_header *header)
{
    return adx_width((uint32_t)(header->extent.x1 - header->extent.x0));
}

static inline unsigned pack_y_bits(const adx_header *header)
{
    return adx_width((uint32_t)(header->extent.y1 - header->extent.y0));
}

/* Where a coarse split cuts a cell whose far edge is `span` from its near one. */
static inline uint32_t pack_coarse_cut(uint32_t span, uint32_t step)
{
    return (uint32_t)(((uint64_t)span + 1) * (step + 1) >> PACK_COARSE_BITS) - 1;
}

/* Which half comes next cannot be predicted, so each edge is chosen without a branch. */
static inline void pack_narrow(adx_box *cell, bool along_y, uint32_t cut, bool high)
{
    int32_t low = along_y ? cell->y0 : cell->x0;
    int32_t top = along_y ? cell->y1 : cell->x1;
    if (cut >= (uint32_t)(top - low))
        return;
    int32_t edge = low + (int32_t)cut;
    low = high ? edge + 1 : low;
    top = high ? top : edge;
    *cell = (adx_box){along_y ? cell->x0 : low, along_y ? low : cell->y0, along_y ? cell->x1 : top,
                      along_y ? top : cell->y1};
}

static inline adx_box pack_half(const adx_box *cell, bool along_y, uint32_t cut, bool high)
{
    adx_box half = *cell;
    pack_narrow(&half, along_y, cut, high);
    return half;
}

static inline uint32_t pack_rows_per_bucket(const adx_header *header)
{
    return 8U * header->payload / header->parameters[PACK_ROW_BITS];
}

/* Buckets of rows before each node of the second layer. */
static inline uint32_t pack_row_buckets(const adx_header *header)
{
    return adx_ceil_div(header->categories, pack_rows_per_bucket(header));
}

#endif
