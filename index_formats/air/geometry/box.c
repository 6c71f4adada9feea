#include "index_formats/air/geometry/box.h"

bool adx_box_clip(adx_box *box, const adx_box *limit)
{
    *box = (adx_box){ADX_MAX(box->x0, limit->x0), ADX_MAX(box->y0, limit->y0), ADX_MIN(box->x1, limit->x1),
                     ADX_MIN(box->y1, limit->y1)};
    return box->x0 <= box->x1 && box->y0 <= box->y1;
}

uint64_t adx_box_area(const adx_box *box)
{
    return (uint64_t)((int64_t)box->x1 - box->x0 + 1) * (uint64_t)((int64_t)box->y1 - box->y0 + 1);
}

unsigned adx_box_subtract(const adx_box *box, const adx_box *hole, adx_box pieces[4])
{
    adx_box cut = *hole;
    unsigned count = 0;
    if (!adx_box_clip(&cut, box)) {
        pieces[0] = *box;
        return 1;
    }
    if (cut.x0 > box->x0)
        pieces[count++] = (adx_box){box->x0, box->y0, cut.x0 - 1, box->y1};
    if (cut.x1 < box->x1)
        pieces[count++] = (adx_box){cut.x1 + 1, box->y0, box->x1, box->y1};
    if (cut.y0 > box->y0)
        pieces[count++] = (adx_box){cut.x0, box->y0, cut.x1, cut.y0 - 1};
    if (cut.y1 < box->y1)
        pieces[count++] = (adx_box){cut.x0, cut.y1 + 1, cut.x1, box->y1};
    return count;
}

adx_point adx_point_load(const uint8_t *bytes)
{
    return (adx_point){(int32_t)adx_load32(bytes, 4), (int32_t)adx_load32(bytes + 4, 4)};
}

adx_box adx_box_load(const uint8_t *bytes)
{
    adx_point low = adx_point_load(bytes);
    adx_point high = adx_point_load(bytes + 8);
    return (adx_box){low.x, low.y, high.x, high.y};
}

/* Two boxes whose union is a box. */
static bool line_up(const adx_box *a, const adx_box *b)
{
    bool in_column = a->x0 == b->x0 && a->x1 == b->x1 && a->y0 - 1 <= b->y1 && b->y0 - 1 <= a->y1;
    bool in_row = a->y0 == b->y0 && a->y1 == b->y1 && a->x0 - 1 <= b->x1 && b->x0 - 1 <= a->x1;
    return in_column || in_row || adx_box_holds(a, b) || adx_box_holds(b, a);
}

void adx_boxes_add(adx_boxes *set, const adx_box *box)
{
    ADX_ASSERT(set->capacity > 0 && set->count <= set->capacity);
    bool full = set->count == set->capacity;
    uint32_t best = 0;
    uint64_t least_growth = UINT64_MAX;
    for (uint32_t i = 0; i < set->count; i++) {
        if (line_up(&set->boxes[i], box)) {
            adx_box_grow(&set->boxes[i], box);
            return;
        }
        if (!full)
            continue;
        adx_box merged = set->boxes[i];
        adx_box_grow(&merged, box);
        uint64_t growth = adx_box_area(&merged) - adx_box_area(&set->boxes[i]);
        if (growth < least_growth) {
            least_growth = growth;
            best = i;
        }
    }
    if (full)
        adx_box_grow(&set->boxes[best], box);
    else
        set->boxes[set->count++] = *box;
}

void adx_boxes_add_nearby(adx_boxes *set, const adx_box *box)
{
    enum { RECENT = 32 };
    uint32_t skipped = set->count - ADX_MIN(set->count, RECENT);
    adx_boxes recent = {set->boxes + skipped, set->count - skipped, set->capacity - skipped};
    adx_boxes_add(&recent, box);
    set->count = skipped + recent.count;
}

bool adx_boxes_meet(const adx_boxes *set, const adx_box *box)
{
    for (uint32_t i = 0; i < set->count; i++)
        if (adx_box_meets(&set->boxes[i], box))
            return true;
    return false;
}
