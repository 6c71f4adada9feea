/* Points and closed boxes in air units, and bounded sets of boxes. */
#ifndef ADX_BOX_H
#define ADX_BOX_H

#include "index_formats/air/numbers/bytes.h"

typedef struct {
    int32_t x, y;
} adx_point;

/* Edges included. Only where a comment says "wrapping" may x0 exceed x1: the box then crosses the antimeridian. */
typedef struct {
    int32_t x0, y0, x1, y1;
} adx_box;

/* A set that overflows merges boxes outward, so it never covers less than was put in. */
typedef struct {
    adx_box *boxes;
    uint32_t count, capacity;
} adx_boxes;

static inline adx_box adx_box_at(adx_point p)
{
    return (adx_box){p.x, p.y, p.x, p.y};
}

static inline bool adx_box_meets(const adx_box *a, const adx_box *b)
{
    return a->x0 <= b->x1 && b->x0 <= a->x1 && a->y0 <= b->y1 && b->y0 <= a->y1;
}

static inline bool adx_box_holds(const adx_box *outer, const adx_box *inner)
{
    return outer->x0 <= inner->x0 && inner->x1 <= outer->x1 && outer->y0 <= inner->y0 && inner->y1 <= outer->y1;
}

static inline void adx_box_grow(adx_box *box, const adx_box *other)
{
    box->x0 = ADX_MIN(box->x0, other->x0);
    box->y0 = ADX_MIN(box->y0, other->y0);
    box->x1 = ADX_MAX(box->x1, other->x1);
    box->y1 = ADX_MAX(box->y1, other->y1);
}

/* Meets nothing, and grows into whatever is first added to it. */
#define ADX_BOX_NONE ((adx_box){INT32_MAX, INT32_MAX, INT32_MIN, INT32_MIN})

/* Cuts `box` to `limit`; false if nothing is left. */
bool adx_box_clip(adx_box *box, const adx_box *limit);
uint64_t adx_box_area(const adx_box *box);
/* Writes the up to four boxes that make up `box` less `hole`, and returns how many. */
unsigned adx_box_subtract(const adx_box *box, const adx_box *hole, adx_box pieces[4]);

/* Two or four big-endian 32-bit numbers. */
adx_point adx_point_load(const uint8_t *bytes);
adx_box adx_box_load(const uint8_t *bytes);

void adx_boxes_add(adx_boxes *set, const adx_box *box);
/* Likewise, but it looks only at the boxes added last, and so takes the same time however many there are. */
void adx_boxes_add_nearby(adx_boxes *set, const adx_box *box);
bool adx_boxes_meet(const adx_boxes *set, const adx_box *box);

#endif
