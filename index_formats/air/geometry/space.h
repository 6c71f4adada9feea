/* The plane and the globe: rounding to air units, and distance.
 *
 * Distances are compared as integer keys that grow with distance: the squared distance on the plane, the haversine
 * in 62-bit fixed point on the globe. Keys come from integer arithmetic alone, so every machine ranks alike. */
#ifndef ADX_SPACE_H
#define ADX_SPACE_H

#include "index_formats/air/geometry/box.h"

#define ADX_EARTH_M 6371008.8
#define ADX_PI 3.14159265358979323846
#define ADX_DEGREE_M (ADX_PI * ADX_EARTH_M / 180) /* Along a meridian. */
#define ADX_ANY_KEY UINT64_MAX

enum {
    ADX_PLANE_LIMIT = (1 << 30) - 1, /* units either side of 0 */
    ADX_QUARTER_TURN = 900000000,    /* 90 degrees in steps of 1e-7 */
};

typedef struct {
    uint64_t turn; /* the globe: one unit as a share of 180 degrees, in fixed point */
    uint32_t step; /* one unit, in millimetres or in 1e-7 degrees */
    int32_t half;  /* units in 180 degrees; 0 on the plane */
} adx_space;

static inline bool adx_is_globe(const adx_space *space)
{
    return space->half != 0;
}

static inline bool adx_space_equals(const adx_space *a, const adx_space *b)
{
    return a->half == b->half && a->step == b->step;
}

/* A place that distances are measured from. */
typedef struct {
    adx_point at;
    uint64_t cosine; /* of its latitude */
} adx_origin;

typedef enum { ADX_EXACT, ADX_NEAREST, ADX_FARTHEST } adx_key_kind;

/* False if `step` is 0, or on the globe is 1 or does not divide 90 degrees. */
bool adx_space_init(adx_space *space, bool globe, uint32_t step);
adx_box adx_space_all(const adx_space *space);
double adx_space_unit_m(const adx_space *space);

/* Rounds metres or degrees to the nearest position; what lies outside the space goes to its edge. */
adx_point adx_space_round(const adx_space *space, double x, double y);
/* Likewise for the edges x0, y0, x1, y1, giving a wrapping box. */
adx_box adx_space_round_box(const adx_space *space, const double edges[4]);
double adx_space_real(const adx_space *space, int32_t units);
/* The one or two plain boxes that make up a wrapping box. */
unsigned adx_space_unwrap(const adx_space *space, const adx_box *wrapping, adx_box pieces[2]);

adx_origin adx_origin_at(const adx_space *space, adx_point at);
/* ADX_EXACT: the key of the corner x0, y0. Otherwise a bound that no position in the box passes. */
uint64_t adx_key(const adx_space *space, const adx_origin *from, const adx_box *box, adx_key_kind kind);
uint64_t adx_key_of_metres(const adx_space *space, double metres);
double adx_key_metres(const adx_space *space, uint64_t key);

/* A wrapping box that holds every position with at most this key. */
adx_box adx_space_circle(const adx_space *space, const adx_origin *centre, uint64_t key);
/* The wrapping box of this side; on the globe its width is measured along the centre's parallel. */
adx_box adx_space_window(const adx_space *space, const adx_origin *centre, double side_m);

#endif
