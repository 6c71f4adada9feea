/* An object's recent track as it goes on air: Chebyshev coefficients and a greatest deviation, after the PA-tree of Ni
 * and Ravishankar. The polynomial is evaluated in integers at equal steps of time, and is straight in between. */
#ifndef ADX_TRAIL_H
#define ADX_TRAIL_H

#include "index_formats/air/geometry/space.h"

enum {
    ADX_TRAIL_STEPS = 32,     /* In the station's whole --trail. */
    ADX_TRAIL_TERMS_MAX = 11, /* Besides the constant one. */
    ADX_TRAIL_S_MAX = 86400,
    ADX_TRAIL_STEP_BITS = 6,
    ADX_TRAIL_SHIFT_BITS = 5,
    ADX_TRAIL_SHIFT_MAX = 24,
    ADX_TRAIL_FIRST_ORDER = 6, /* Of the code for each axis's first term. */
    ADX_TRAIL_DEVIATION_ORDER = 2,
};

typedef struct {
    adx_point centre;                      /* The constant term. */
    uint32_t deviation;                    /* At no moment was the object more units from its trail. */
    int16_t terms[ADX_TRAIL_TERMS_MAX][2]; /* For x and y, in 2^shift units. */
    uint8_t term_count, shift;
    uint8_t first, last; /* The object was there between these steps, over which the polynomial runs. */
} adx_trail;

/* How far from its centre the trail is, along one axis, at a step from `first` to `last`. */
int64_t adx_trail_offset(const adx_trail *trail, unsigned step, unsigned axis);
/* The position so far from another. It wraps round the globe, and otherwise stops at the edge of the space. */
adx_point adx_point_beside(const adx_space *space, adx_point from, int64_t across, int64_t up);
/* A box that holds wherever the object was. */
adx_box adx_trail_box(const adx_space *space, const adx_trail *trail);
/* Reads all but the centre. What cannot be a trail sets `overrun`. */
void adx_trail_read(adx_bits *bits, adx_trail *trail);

/* Terms shrink, so each one's code is fitted to the one before. */
static inline unsigned adx_trail_order(const adx_trail *trail, unsigned term, unsigned axis)
{
    if (term == 0)
        return ADX_TRAIL_FIRST_ORDER;
    int32_t before = trail->terms[term - 1][axis];
    return adx_width32((uint32_t)(before < 0 ? -before : before) / 2 + 1);
}

#endif
