/* Finds the empty margins of cells. Once they are cut off, a cell's box is nearer to its objects, so that a client can
 * rule out more cells. */
#include "index_formats/pack/build.h"

/* A margin under a twelfth of its cell saves less than it costs every client to decode. */
enum { LEAST_SHARE = 12 };

uint32_t pack_step_holding(uint32_t span, uint32_t offset)
{
    return (uint32_t)(((((uint64_t)offset + 1) << PACK_COARSE_BITS) - 1) / ((uint64_t)span + 1));
}

adx_box pack_cell_within(const pack_branch *branch, unsigned margins)
{
    adx_box cell = branch->cell;
    for (const pack_margin *margin = branch->margins; margin < branch->margins + margins; margin++)
        cell = pack_half(&cell, margin->split.along_y, margin->split.cut, !margin->is_high);
    return cell;
}

/* The widest coarse cut on one side that leaves all objects in the cell. False if there is none. */
static bool margin_at(const adx_box *cell, const adx_box *tight, bool along_y, bool is_high, pack_margin *margin)
{
    int32_t low = along_y ? cell->y0 : cell->x0;
    uint32_t span = (uint32_t)((along_y ? cell->y1 : cell->x1) - low);
    uint32_t first = (uint32_t)((along_y ? tight->y0 : tight->x0) - low);
    uint32_t last = (uint32_t)((along_y ? tight->y1 : tight->x1) - low);
    if (span >> PACK_COARSE_BITS == 0 || (!is_high && pack_step_holding(span, first) == 0))
        return false;
    uint32_t step = is_high ? pack_step_holding(span, last) : pack_step_holding(span, first) - 1;
    *margin = (pack_margin){{along_y, true, step, pack_coarse_cut(span, step)}, is_high};
    return margin->split.cut < span;
}

double pack_best_margin(const pack_branch *branch, pack_margin *margin)
{
    adx_box cell = pack_cell_within(branch, branch->margin_count);
    double most = 0;
    for (unsigned side = 0; side < PACK_SIDES && branch->objects > 0 && branch->margin_count < PACK_SIDES; side++) {
        pack_margin trial;
        if (!margin_at(&cell, &branch->tight, side / 2, side % 2, &trial))
            continue;
        adx_box lost = pack_half(&cell, trial.split.along_y, trial.split.cut, trial.is_high);
        double area = (double)adx_box_area(&lost);
        if (area > most && area * LEAST_SHARE >= (double)adx_box_area(&cell)) {
            most = area;
            *margin = trial;
        }
    }
    return most;
}
