/* A generated vehicle on the plane. It drives straight from corner to corner at changing speeds, stops now and then,
 * and stays within a few kilometres of its home. */
#ifndef ADX_VEHICLE_H
#define ADX_VEHICLE_H

#include "channel_sim/model/setup/workload.h"

typedef struct {
    adx_spot home, from; /* The leg at hand begins at `from`. */
    double from_s, until_s;
    double usual_m_s, speed_m_s; /* At a stop, the speed is 0. */
    double course;               /* In radians clockwise from +y. */
    adx_random random;
} adx_vehicle;

adx_vehicle adx_vehicle_at_home(adx_spot home, double usual_m_s, adx_random random);
/* Where it is at a time, which must not be before the last asked about. Copies of a vehicle go the same way. */
adx_spot adx_vehicle_drive(adx_vehicle *vehicle, double time_s);

static inline double adx_vehicle_course_degrees(const adx_vehicle *vehicle)
{
    return vehicle->course * 180 / ADX_PI;
}

#endif
