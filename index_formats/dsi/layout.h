/* The Distributed Spatial Index of Lee and Zheng.
 *
 * Body: frames of equally many objects in Hilbert order. A frame's head is a row of eight-byte cells: its table,
 * then its objects' positions. Its records, of one size, follow in buckets of their own. The table holds the least
 * Hilbert value of this frame and of those 1, base, base^2 ... frames on, round the cycle. Frames are of one length,
 * so the table needs no pointers. There is no index besides the header. */
#ifndef ADX_DSI_LAYOUT_H
#define ADX_DSI_LAYOUT_H

#include "index_formats/air/geometry/hilbert.h"
#include "index_formats/search/search.h"

enum { DSI_BASE, DSI_FRAME }; /* parameters; the second is in objects */
enum { DSI_CELL = 8, DSI_FRAME_MAX = 4096, DSI_BASE_MAX = 64 };

typedef struct {
    uint32_t frames, table; /* cells */
    uint32_t cells;         /* in a bucket */
    uint32_t head, length;  /* buckets */
} dsi_shape;

static inline dsi_shape dsi_shape_of(const adx_header *header)
{
    uint32_t objects = header->parameters[DSI_FRAME];
    dsi_shape shape = {
        .frames = adx_ceil_div(header->objects, objects), .table = 1, .cells = header->payload / DSI_CELL};
    for (uint32_t ahead = 1; ahead < shape.frames; ahead *= header->parameters[DSI_BASE])
        shape.table++;
    shape.head = adx_ceil_div(shape.table + objects, shape.cells);
    shape.length = shape.head + adx_ceil_div(objects * header->record_size, header->payload);
    return shape;
}

/* How many frames on the table's cell looks. */
static inline uint32_t dsi_ahead(const adx_header *header, uint32_t cell)
{
    uint32_t ahead = cell > 0;
    for (; cell > 1; cell--)
        ahead *= header->parameters[DSI_BASE];
    return ahead;
}

#endif
