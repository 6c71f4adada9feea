/* Where objects have gone before. docs/motion.md explains how a forecast comes from that. */
#ifndef ADX_WAYS_H
#define ADX_WAYS_H

#include "broadcaster/core/estimates/forecast.h"
#include "index_formats/air/geometry/space.h"

enum { ADX_MOMENTS_MAX = 1 << 18 }; /* A newer moment then takes the place of the oldest. */

/* One fix of one object. Moments are numbered from 1, in the order in which they came. */
typedef struct {
    adx_point at;
    adx_small_vector velocity;
    uint32_t group;  /* Only moments of one feed and line are compared. */
    uint32_t before; /* How many numbers earlier its object's last moment is, or 0 if the track begins here. */
    float since_s;   /* The time since that one. */
} adx_moment;

typedef struct adx_ways adx_ways;

adx_ways *adx_ways_new(void);
void adx_ways_free(adx_ways *ways);

/* The number of the latest moment, or 0. */
uint64_t adx_ways_latest(const adx_ways *ways);
/* NULL if it is not kept. */
const adx_moment *adx_ways_moment(const adx_ways *ways, uint64_t number);
/* Makes the next moment follow this number, while there are none. It is for ways that were stored. */
void adx_ways_continue_from(adx_ways *ways, uint64_t number);
/* Returns its number. */
uint64_t adx_ways_add(adx_ways *ways, const adx_space *space, const adx_moment *moment);
/* Where the objects went that were most like this one. It has no knots if too few were. */
adx_forecast adx_ways_forecast(const adx_ways *ways, const adx_space *space, const adx_moment *moment);

#endif
