#include "index_formats/air/geometry/hilbert.h"

uint64_t adx_hilbert_value(unsigned order, uint32_t x, uint32_t y)
{
    uint64_t value = 0;
    unsigned state = 0;
    while (order-- > 0)
        value = value << 2 | adx_hilbert_step(ADX_HILBERT_DIGITS, &state, (x >> order & 1) << 1 | (y >> order & 1));
    return value;
}

/* This is the inner loop of decoding a leaf, so it keeps to 32 bits. */
adx_point adx_hilbert_point(unsigned order, uint64_t value)
{
#define STEP(i) (ADX_HILBERT_QUADRANTS >> 4 * (i)&0xF)
    static const uint8_t steps[16] = {STEP(0), STEP(1), STEP(2),  STEP(3),  STEP(4),  STEP(5),  STEP(6),  STEP(7),
                                      STEP(8), STEP(9), STEP(10), STEP(11), STEP(12), STEP(13), STEP(14), STEP(15)};
#undef STEP
    uint32_t x = 0;
    uint32_t y = 0;
    unsigned step = 0;
    while (order-- > 0) {
        uint32_t digits = (uint32_t)(order < 16 ? value : value >> 32);
        step = steps[(step & 0xC) | (digits >> 2 * (order % 16) & 3)];
        x = x << 1 | (step >> 1 & 1);
        y = y << 1 | (step & 1);
    }
    return (adx_point){(int32_t)x, (int32_t)y};
}

/* Places a box given from the extent's low corner, and cuts it to the extent. */
static bool place(const adx_box *extent, int64_t x0, int64_t y0, int64_t x1, int64_t y1, adx_box *box)
{
    if (extent->x0 + x0 > extent->x1 || extent->y0 + y0 > extent->y1)
        return false;
    *box = (adx_box){(int32_t)(extent->x0 + x0), (int32_t)(extent->y0 + y0),
                     (int32_t)ADX_MIN(extent->x0 + x1, extent->x1), (int32_t)ADX_MIN(extent->y0 + y1, extent->y1)};
    return true;
}

adx_curve adx_curve_over(const adx_box *extent)
{
    unsigned order = adx_width((uint32_t)(extent->x1 - extent->x0) | (uint32_t)(extent->y1 - extent->y0));
    return (adx_curve){*extent, ADX_MAX(order, 2)};
}

uint64_t adx_curve_value(const adx_curve *curve, adx_point p)
{
    const adx_box *extent = &curve->extent;
    return adx_hilbert_value(curve->order, (uint32_t)(ADX_MIN(ADX_MAX(p.x, extent->x0), extent->x1) - extent->x0),
                             (uint32_t)(ADX_MIN(ADX_MAX(p.y, extent->y0), extent->y1) - extent->y0));
}

uint64_t adx_curve_extreme(const adx_curve *curve, const adx_box *box, bool greatest)
{
    uint64_t value = 0;
    int64_t x = curve->extent.x0;
    int64_t y = curve->extent.y0;
    unsigned state = 0;
    for (unsigned level = curve->order; level-- > 0;) {
        int64_t side = INT64_C(1) << level;
        for (unsigned i = 0; i < 4; i++) {
            unsigned digit = greatest ? 3 - i : i;
            unsigned next = state;
            unsigned quadrant = adx_hilbert_step(ADX_HILBERT_QUADRANTS, &next, digit);
            int64_t x0 = x + (quadrant & 2 ? side : 0);
            int64_t y0 = y + (quadrant & 1 ? side : 0);
            if (x0 <= box->x1 && x0 + side > box->x0 && y0 <= box->y1 && y0 + side > box->y0) {
                value = value << 2 | digit;
                x = x0;
                y = y0;
                state = next;
                break;
            }
        }
    }
    return value;
}

void adx_curve_cover(const adx_curve *curve, uint64_t first, uint64_t last,
                     void (*visit)(void *context, const adx_box *square), void *context)
{
    last = ADX_MIN(last, (UINT64_C(1) << 2 * curve->order) - 1);
    if (first > last)
        return;
    /* Round outward to squares of about a hundredth of the interval: finer ones add work and prune no more. */
    unsigned finest = adx_width((last - first) >> 7) / 2;
    first = first >> 2 * finest << 2 * finest;
    last |= (UINT64_C(1) << 2 * finest) - 1;
    while (first <= last) {
        unsigned level = finest;
        while (level < curve->order && first % (UINT64_C(4) << 2 * level) == 0 &&
               last - first >= (UINT64_C(4) << 2 * level) - 1)
            level++;
        adx_point corner = adx_hilbert_point(curve->order - level, first >> 2 * level);
        int64_t side = INT64_C(1) << level;
        adx_box square;
        if (place(&curve->extent, corner.x * side, corner.y * side, corner.x * side + side - 1,
                  corner.y * side + side - 1, &square))
            visit(context, &square);
        first += UINT64_C(1) << 2 * level;
    }
}

adx_grid adx_grid_over(const adx_box *extent, uint32_t side)
{
    return (adx_grid){*extent, side, (uint32_t)(extent->x1 - extent->x0) / side + 1,
                      (uint32_t)(extent->y1 - extent->y0) / side + 1};
}

adx_point adx_grid_cell(const adx_grid *grid, adx_point p)
{
    return (adx_point){(int32_t)((uint32_t)(p.x - grid->extent.x0) / grid->cell_width),
                       (int32_t)((uint32_t)(p.y - grid->extent.y0) / grid->cell_height)};
}

bool adx_grid_box(const adx_grid *grid, const adx_box *cells, adx_box *box)
{
    int64_t width = grid->cell_width;
    int64_t height = grid->cell_height;
    return place(&grid->extent, cells->x0 * width, cells->y0 * height, (cells->x1 + 1) * width - 1,
                 (cells->y1 + 1) * height - 1, box);
}

/* The grid's cells in one quadrant of the square at `corner`; returns how many there are. */
static uint32_t quadrant_cells(const adx_grid *grid, const adx_box *corner, unsigned level, unsigned quadrant,
                               adx_box *cells)
{
    int32_t x = corner->x0 + (int32_t)((quadrant >> 1) << level);
    int32_t y = corner->y0 + (int32_t)((quadrant & 1) << level);
    int32_t side = (int32_t)grid->side;
    *cells = (adx_box){x, y, ADX_MIN(x + (1 << level), side) - 1, ADX_MIN(y + (1 << level), side) - 1};
    return x < side && y < side ? (uint32_t)((cells->x1 - x + 1) * (cells->y1 - y + 1)) : 0;
}

uint32_t adx_grid_rank(const adx_grid *grid, adx_point cell)
{
    unsigned order = adx_width(grid->side - 1);
    uint32_t value = (uint32_t)adx_hilbert_value(order, (uint32_t)cell.x, (uint32_t)cell.y);
    if (grid->side == 1U << order)
        return value;
    uint32_t rank = 0;
    unsigned state = 0;
    adx_box square = {0};
    while (order-- > 0) {
        adx_box parent = square;
        unsigned parent_state = state;
        unsigned own = value >> 2 * order & 3;
        for (unsigned digit = 0; digit <= own; digit++) {
            state = parent_state;
            unsigned quadrant = adx_hilbert_step(ADX_HILBERT_QUADRANTS, &state, digit);
            uint32_t count = quadrant_cells(grid, &parent, order, quadrant, &square);
            rank += digit < own ? count : 0;
        }
    }
    return rank;
}

/* Narrows down on the cell at `*rank` until the block starts with it and has at most `most` cells, or lies outside
 * `within`. Returns the block's size, and leaves in `*rank` the cell's place in it. */
static uint32_t find_block(const adx_grid *grid, uint32_t *rank, uint32_t most, const adx_box *within, adx_box *cells)
{
    uint32_t count = grid->side * grid->side;
    unsigned state = 0;
    *cells = (adx_box){0, 0, (int32_t)grid->side - 1, (int32_t)grid->side - 1};
    for (unsigned level = adx_width(grid->side - 1);
         level-- > 0 && (*rank > 0 || count > most) && (!within || adx_box_meets(cells, within));) {
        adx_box parent = *cells;
        unsigned parent_state = state;
        for (unsigned digit = 0; digit < 4; digit++) {
            state = parent_state;
            count = quadrant_cells(grid, &parent, level, adx_hilbert_step(ADX_HILBERT_QUADRANTS, &state, digit), cells);
            if (*rank < count)
                break;
            *rank -= count;
        }
    }
    return count;
}

uint32_t adx_grid_block(const adx_grid *grid, uint32_t rank, uint32_t most, adx_box *cells)
{
    return find_block(grid, &rank, most, NULL, cells);
}

adx_box adx_grid_cells(const adx_grid *grid, const adx_box *box)
{
    adx_box part = box->x0 <= box->x1 ? *box : (adx_box){INT32_MIN, box->y0, INT32_MAX, box->y1};
    if (!adx_box_clip(&part, &grid->extent))
        return ADX_BOX_NONE;
    adx_point low = adx_grid_cell(grid, (adx_point){part.x0, part.y0});
    adx_point high = adx_grid_cell(grid, (adx_point){part.x1, part.y1});
    return (adx_box){low.x, low.y, high.x, high.y};
}

uint32_t adx_grid_next(const adx_grid *grid, uint32_t rank, const adx_box *within)
{
    while (rank < grid->side * grid->side) {
        adx_box cells;
        uint32_t place = rank;
        uint32_t count = find_block(grid, &place, 1, within, &cells);
        if (adx_box_meets(&cells, within))
            break;
        rank += count - place;
    }
    return rank;
}

bool adx_grid_span(const adx_grid *grid, uint32_t rank, uint32_t count, adx_box *box)
{
    adx_box span = ADX_BOX_NONE;
    for (uint32_t end = ADX_MIN(rank + count, grid->side * grid->side); rank < end;) {
        adx_box cells;
        rank += adx_grid_block(grid, rank, end - rank, &cells);
        adx_box_grow(&span, &cells);
    }
    return span.x0 <= span.x1 && adx_grid_box(grid, &span, box);
}
