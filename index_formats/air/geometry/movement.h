/* Movement as it goes on air: linear in air units, and in integers, so that every receiver finds the same positions. */
#ifndef ADX_MOVEMENT_H
#define ADX_MOVEMENT_H

#include "index_formats/air/geometry/space.h"

/* An exponent e, and then for x and for y a sign and a magnitude m. An axis gains m * 2^(e - 31) units a millisecond.
 * An object at rest has the velocity 0. */
typedef uint32_t adx_velocity;

/* An exponent and the top three bits of a magnitude, which no axis of some velocities passes. It grows with speed. */
typedef uint8_t adx_speed_bound;

enum {
    ADX_MAGNITUDE_BITS = 8,
    ADX_AXIS_BITS = ADX_MAGNITUDE_BITS + 1,
    ADX_EXPONENT_MAX = 31,
    /* `lanes` saves bits on a coarse object. Its coordinates, and its magnitudes, are multiples of two to these powers.
     */
    ADX_COARSE_SHIFT = 4,
    ADX_COARSE_AXIS_SHIFT = 3,
    ADX_BOUND_SHIFT = ADX_MAGNITUDE_BITS - 3,
    ADX_AHEAD_MS_MAX = 3600000, /* A query may look so far past its cycle's time. */
    /* A velocity of minus zero. In a world and in a result, it means that the velocity is unknown. */
    ADX_UNKNOWN_VELOCITY = 1 << ADX_MAGNITUDE_BITS,
    ADX_CERTAIN = 200, /* A confidence counts parts of this, so that hundredths are exact. */
};

static inline unsigned adx_velocity_exponent(adx_velocity velocity)
{
    return velocity >> 2 * ADX_AXIS_BITS & ADX_EXPONENT_MAX;
}

static inline bool adx_velocity_moves(adx_velocity velocity)
{
    const uint32_t magnitude = (1U << ADX_MAGNITUDE_BITS) - 1;
    return (velocity & (magnitude << ADX_AXIS_BITS | magnitude)) != 0;
}

/* The signed magnitude along x, or else along y. */
int32_t adx_velocity_axis(adx_velocity velocity, bool along_x);

/* Where an object is so much later. It wraps round the antimeridian, and stops at a pole or at the plane's edge. */
adx_point adx_move(const adx_space *space, adx_point from, adx_velocity velocity, uint32_t ms);
/* Grows a box to hold wherever its objects are so much earlier or later. */
void adx_spread(const adx_space *space, adx_box *box, adx_speed_bound bound, uint32_t ms);

/* Grows a box by so many units each way, which may be up to half of the space. */
void adx_widen(const adx_space *space, adx_box *box, int32_t across, int32_t up);

/* On air, the age of a fix is a code of six bits, which is right to within a fifth. */
uint32_t adx_age_seconds(unsigned code);

/* A client keeps an age in eleven bits, which are right to within a thirtieth. */
uint16_t adx_age_pack(uint32_t seconds);

static inline uint32_t adx_age_unpack(unsigned packed)
{
    return (packed & 63U) << (packed >> 6);
}

#endif
