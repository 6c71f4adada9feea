/* The part of space that a query asks about: a box, cut by a circle that may shrink as the search goes on. */
#ifndef ADX_REGION_H
#define ADX_REGION_H

#include "index_formats/air/geometry/space.h"

typedef struct {
    adx_origin origin;
    uint64_t reach; /* The greatest key inside. */
    adx_box bounds; /* It may wrap. */
    const adx_space *space;
    const struct adx_ranking *ranking; /* It says what a key is; see ranker.h. */
} adx_region;

struct adx_cell;

uint64_t adx_region_key(const adx_region *region, const adx_box *box, adx_key_kind kind);
/* Likewise, with what a directory says of the box, which may be NULL. */
uint64_t adx_region_cell_key(const adx_region *region, const adx_box *box, const struct adx_cell *cell,
                             adx_key_kind kind);
/* Makes the region all of its space. */
void adx_region_open(adx_region *region);
/* Lowers the reach, and draws the bounds in to it. For regions that are circles. */
void adx_region_shrink(adx_region *region, uint64_t reach);

/* Draws the bounds in to the reach as it is. */
void adx_region_fit_bounds(adx_region *region);

/* Whether the position is inside; if so, its key is set. */
bool adx_region_has(const adx_region *region, adx_point p, uint64_t *key);
/* False only if no position in the box is inside. */
bool adx_region_meets(const adx_region *region, const adx_box *box);
/* Likewise, with what a directory says of the box, which may be NULL. */
bool adx_region_meets_cell(const adx_region *region, const adx_box *box, const struct adx_cell *cell);
/* True only if every position in the box is inside. */
bool adx_region_holds(const adx_region *region, const adx_box *box);
/* The parts of the box within the bounds that meet the region; returns how many. */
unsigned adx_region_clip(const adx_region *region, const adx_box *box, adx_box parts[2]);

#endif
