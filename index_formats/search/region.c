#include "index_formats/search/ranker.h"

/* It lies on a device's deepest chain of calls, where a frame of its own would not fit. */
ADX_NO_FRAME uint64_t key_of_cell(const adx_region *region, const adx_box *box, const adx_cell *cell, adx_key_kind kind)
{
    const adx_ranker *ranker = region->ranking->ranker;
    if (ranker->bound)
        return ranker->bound(region, box, cell, kind);
    return adx_key(region->space, &region->origin, box, kind);
}

uint64_t adx_region_cell_key(const adx_region *region, const adx_box *box, const adx_cell *cell, adx_key_kind kind)
{
    return key_of_cell(region, box, cell, kind);
}

uint64_t adx_region_key(const adx_region *region, const adx_box *box, adx_key_kind kind)
{
    return key_of_cell(region, box, NULL, kind);
}

void adx_region_open(adx_region *region)
{
    region->reach = ADX_ANY_KEY;
    region->bounds = adx_space_all(region->space);
}

void adx_region_fit_bounds(adx_region *region)
{
    const adx_ranker *ranker = region->ranking->ranker;
    uint64_t key = ranker->bound ? ranker->radius(region) : region->reach;
    region->bounds = adx_space_circle(region->space, &region->origin, key);
}

void adx_region_shrink(adx_region *region, uint64_t reach)
{
    if (reach >= region->reach)
        return;
    region->reach = reach;
    adx_region_fit_bounds(region);
}

static bool bounds_meet(const adx_box *bounds, const adx_box *box)
{
    bool past_west = box->x1 >= bounds->x0;
    bool before_east = box->x0 <= bounds->x1;
    return box->y1 >= bounds->y0 && box->y0 <= bounds->y1 &&
           (bounds->x0 <= bounds->x1 ? past_west && before_east : past_west || before_east);
}

bool adx_region_has(const adx_region *region, adx_point p, uint64_t *key)
{
    adx_box spot = adx_box_at(p);
    if (!bounds_meet(&region->bounds, &spot))
        return false;
    *key = adx_region_key(region, &spot, ADX_EXACT);
    return *key <= region->reach;
}

ADX_NO_FRAME bool meets(const adx_region *region, const adx_box *box, const adx_cell *cell)
{
    if (!bounds_meet(&region->bounds, box))
        return false;
    return region->reach == ADX_ANY_KEY || key_of_cell(region, box, cell, ADX_NEAREST) <= region->reach;
}

bool adx_region_meets_cell(const adx_region *region, const adx_box *box, const adx_cell *cell)
{
    return meets(region, box, cell);
}

bool adx_region_meets(const adx_region *region, const adx_box *box)
{
    return meets(region, box, NULL);
}

bool adx_region_holds(const adx_region *region, const adx_box *box)
{
    adx_box bounds[2];
    adx_space_unwrap(region->space, &region->bounds, bounds);
    return (adx_box_holds(&bounds[0], box) || adx_box_holds(&bounds[1], box)) &&
           (region->reach == ADX_ANY_KEY || adx_region_key(region, box, ADX_FARTHEST) <= region->reach);
}

unsigned adx_region_clip(const adx_region *region, const adx_box *box, adx_box parts[2])
{
    unsigned kept = 0;
    for (unsigned i = 0, count = adx_space_unwrap(region->space, &region->bounds, parts); i < count; i++)
        if (adx_box_clip(&parts[i], box) && meets(region, &parts[i], NULL))
            parts[kept++] = parts[i];
    return kept;
}
