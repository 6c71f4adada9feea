/* Groups cells so that the weighted mean distance to a group's centre is small. Centres are seeded one by one where
 * they are most needed, and then move to the medians of their cells. */
#include "client_sdk/questions/groups.h"
#include "index_formats/air/geometry/trail.h"
#include "index_formats/air/numbers/fixed.h"

enum { ROUNDS = 8, SEED_TRIALS = 8, NEAR_SHIFT = 2 };

static int64_t across_between(const adx_space *space, adx_point from, adx_point to)
{
    int64_t across = (int64_t)to.x - from.x;
    if (adx_is_globe(space) && (across > space->half || across < -space->half))
        across += (across > 0 ? -2 : 2) * (int64_t)space->half;
    return across;
}

uint64_t adx_groups_gap(const adx_groups *groups, adx_point a, adx_point b)
{
    int64_t across = across_between(groups->space, a, b) * groups->scale / 65536;
    int64_t up = (int64_t)b.y - a.y;
    return (uint64_t)(across * across) + (uint64_t)(up * up);
}

static uint64_t cost_of(const adx_weighted_cell *cell, uint64_t gap)
{
    return cell->weight * adx_root(gap, 0);
}

static void draw_cells_to(adx_groups *groups, uint32_t group)
{
    for (adx_weighted_cell *cell = groups->cells; cell < groups->cells + groups->count; cell++) {
        uint64_t gap = adx_groups_gap(groups, cell->centre, groups->centres[group]);
        if (group == 0 || gap < cell->gap) {
            cell->gap = gap;
            cell->group = group & 0xFFFFFF;
        }
    }
}

/* How much nearer a centre here would bring the cells. */
static uint64_t gain_at(const adx_groups *groups, adx_point centre)
{
    uint64_t gain = 0;
    for (const adx_weighted_cell *cell = groups->cells; cell < groups->cells + groups->count; cell++) {
        uint64_t gap = adx_groups_gap(groups, cell->centre, centre);
        if (gap < cell->gap)
            gain += cost_of(cell, cell->gap) - cost_of(cell, gap);
    }
    return gain;
}

/* It tries the cells at equal steps through the summed cost, so the worst served are the likeliest to be tried. */
static adx_point choose_seed(const adx_groups *groups)
{
    uint64_t total = 0;
    for (const adx_weighted_cell *cell = groups->cells; cell < groups->cells + groups->count; cell++)
        total += cost_of(cell, cell->gap);
    adx_point best = groups->cells[0].centre;
    uint64_t most = 0;
    uint64_t passed = 0;
    uint64_t step = total / SEED_TRIALS + 1;
    uint64_t next = step / 2;
    for (const adx_weighted_cell *cell = groups->cells; cell < groups->cells + groups->count; cell++) {
        passed += cost_of(cell, cell->gap);
        uint64_t gain = passed > next ? gain_at(groups, cell->centre) : 0;
        while (next < passed)
            next += step;
        if (gain > most) {
            most = gain;
            best = cell->centre;
        }
    }
    return best;
}

/* One step of Weiszfeld's method. A cell's objects are spread over its box, so no centre is nearer to them than a
 * quarter of its side. */
static void move_to_median(adx_groups *groups, uint32_t group)
{
    adx_point from = groups->centres[group];
    double across = 0;
    double up = 0;
    double total = 0;
    for (const adx_weighted_cell *cell = groups->cells; cell < groups->cells + groups->count; cell++) {
        if (cell->group != group)
            continue;
        uint32_t side = ADX_MAX((uint32_t)(cell->box.x1 - cell->box.x0), (uint32_t)(cell->box.y1 - cell->box.y0));
        double pull = cell->weight / (double)(adx_root(cell->gap, 0) + (side >> NEAR_SHIFT) + 1);
        across += pull * (double)across_between(groups->space, from, cell->centre);
        up += pull * ((double)cell->centre.y - from.y);
        total += pull;
    }
    if (total > 0)
        groups->centres[group] =
            adx_point_beside(groups->space, from, (int64_t)(across / total), (int64_t)(up / total));
}

/* Moves a group's medoid to the index of the group's number, among the cells that are not yet medoids. A group that has
 * no cell left takes the first of those. */
static void raise_medoid(adx_groups *groups, uint32_t group)
{
    adx_weighted_cell *home = &groups->cells[group];
    adx_weighted_cell *best = home;
    for (adx_weighted_cell *cell = home; cell < groups->cells + groups->count; cell++)
        if (cell->group == group && (best->group != group || cell->gap < best->gap))
            best = cell;
    adx_weighted_cell medoid = *best;
    *best = *home;
    *home = medoid;
    if (medoid.group == group && medoid.level != ADX_LEVEL_NONE)
        home->centre = groups->centres[group];
}

void adx_groups_reduce(adx_groups *groups, uint32_t k)
{
    if (groups->count <= k)
        return;
    ADX_ASSERT(k > 0);
    for (uint32_t group = 0; group < k; group++) {
        groups->centres[group] = group == 0 ? groups->cells[groups->count / 2].centre : choose_seed(groups);
        draw_cells_to(groups, group);
    }
    for (unsigned round = 0; round < ROUNDS; round++) {
        for (uint32_t group = 0; group < k; group++)
            move_to_median(groups, group);
        for (uint32_t group = 0; group < k; group++)
            draw_cells_to(groups, group);
    }
    for (uint32_t group = 0; group < k; group++)
        raise_medoid(groups, group);
    for (const adx_weighted_cell *cell = groups->cells + k; cell < groups->cells + groups->count; cell++)
        groups->cells[cell->group].weight += cell->weight;
    groups->count = k;
}
