/* The Hilbert curve over a square of side 2^order, and over a grid of any side. */
#ifndef ADX_HILBERT_H
#define ADX_HILBERT_H

#include "index_formats/air/geometry/box.h"

/* The curve is in one of four states in each square. For state s and quadrant q (x bit, then y bit), nibble
 * 4s + q of ADX_HILBERT_DIGITS holds the next state and the quadrant's place on the curve, two bits each.
 * ADX_HILBERT_QUADRANTS is its inverse: by state and place, the next state and the quadrant. */
#define ADX_HILBERT_DIGITS UINT64_C(0x83DEC97A65B02F14)
#define ADX_HILBERT_QUADRANTS UINT64_C(0x2CDB58AF9760E314)

static inline unsigned adx_hilbert_step(uint64_t table, unsigned *state, unsigned input)
{
    unsigned entry = (unsigned)(table >> (4 * (4 * *state + input))) & 0xF;
    *state = entry >> 2;
    return entry & 3;
}

uint64_t adx_hilbert_value(unsigned order, uint32_t x, uint32_t y);
/* `order` is at most 31. */
adx_point adx_hilbert_point(unsigned order, uint64_t value);

/* A curve laid over an extent from its low corner, one unit a cell. */
typedef struct {
    adx_box extent;
    unsigned order;
} adx_curve;

adx_curve adx_curve_over(const adx_box *extent);
/* The value of the position in the extent that is nearest to `p`. */
uint64_t adx_curve_value(const adx_curve *curve, adx_point p);
/* The least or greatest value in `box`, which lies in the extent. */
uint64_t adx_curve_extreme(const adx_curve *curve, const adx_box *box, bool greatest);
/* Covers the values first..last with a few squares, cut to the extent, and passes each to `visit`. */
void adx_curve_cover(const adx_curve *curve, uint64_t first, uint64_t last,
                     void (*visit)(void *context, const adx_box *square), void *context);

/* side x side equal cells over an extent, ranked as the smallest Hilbert curve that covers them visits them. */
typedef struct {
    adx_box extent;
    uint32_t side, cell_width, cell_height;
} adx_grid;

adx_grid adx_grid_over(const adx_box *extent, uint32_t side);
/* The column and row of a position in the extent. */
adx_point adx_grid_cell(const adx_grid *grid, adx_point p);
uint32_t adx_grid_rank(const adx_grid *grid, adx_point cell);
/* The box of a range of columns and rows; false if they lie outside the extent. */
bool adx_grid_box(const adx_grid *grid, const adx_box *cells, adx_box *box);
/* The largest block of at most `most` cells that starts at `rank`. Returns how many cells it has. */
uint32_t adx_grid_block(const adx_grid *grid, uint32_t rank, uint32_t most, adx_box *cells);
/* The columns and rows that a wrapping box may touch. */
adx_box adx_grid_cells(const adx_grid *grid, const adx_box *box);
/* The least rank from `rank` on of a cell in these columns and rows; side * side if there is none. */
uint32_t adx_grid_next(const adx_grid *grid, uint32_t rank, const adx_box *within);
/* The bounding box of `count` cells from `rank` on. */
bool adx_grid_span(const adx_grid *grid, uint32_t rank, uint32_t count, adx_box *box);

#endif
