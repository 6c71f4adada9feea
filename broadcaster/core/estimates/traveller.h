/* One object's part in the ways: the moments that it leaves, and the forecasts that it gets. */
#ifndef ADX_TRAVELLER_H
#define ADX_TRAVELLER_H

#include "broadcaster/core/estimates/ways.h"

/* The estimates that are kept for some minutes, to learn how wrong estimates get with age. */
enum { ADX_OLD_ESTIMATES = 2 };

/* A zeroed one has no past. */
typedef struct {
    adx_forecast forecast;               /* It applies to the track's anchor. */
    adx_forecast old[ADX_OLD_ESTIMATES]; /* Each is of the same time as the track's old estimate. */
    uint64_t moment;                     /* Its latest, or 0. */
    float rested_s;
} adx_traveller;

/* The object has made a step of so many seconds, to the place and the velocity in `moment`. */
void adx_traveller_step(adx_traveller *traveller, adx_ways *ways, const adx_space *space, adx_moment moment,
                        double seconds);

#endif
