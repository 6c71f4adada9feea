#include "channel_sim/model/setup/vehicle.h"

#include <math.h>

#define STOP_SHARE 0.3   /* Of the legs, so many end in a stop. */
#define CORNER_SHARE 0.3 /* So many begin with a sharp turn, and the rest with a bend. */
#define BEND (ADX_PI / 9)

enum { LEG_LEAST_S = 10, LEG_MEAN_S = 45, STOP_LEAST_S = 10, STOP_MOST_S = 45, RANGE_S = 400 };

adx_vehicle adx_vehicle_at_home(adx_spot home, double usual_m_s, adx_random random)
{
    adx_vehicle vehicle = {.home = home, .from = home, .random = random};
    vehicle.usual_m_s = usual_m_s * adx_random_between(&vehicle.random, 0.8, 1.2);
    vehicle.course = adx_random_between(&vehicle.random, 0, 2 * ADX_PI);
    return vehicle;
}

static adx_spot place_on_leg(const adx_vehicle *v, double time_s)
{
    double metres = v->speed_m_s * (time_s - v->from_s);
    return (adx_spot){v->from.x + metres * sin(v->course), v->from.y + metres * cos(v->course)};
}

/* One that is far from home and heading away takes the corner that leads back. */
static double next_course(adx_vehicle *v)
{
    double east_m = v->home.x - v->from.x;
    double north_m = v->home.y - v->from.y;
    double homeward = remainder(atan2(east_m, north_m) - v->course, 2 * ADX_PI);
    double turn = adx_random_between(&v->random, -BEND, BEND);
    if (hypot(east_m, north_m) > RANGE_S * v->usual_m_s && fabs(homeward) > ADX_PI / 2)
        turn += copysign(ADX_PI / 2, homeward);
    else if (adx_random_share(&v->random) < CORNER_SHARE)
        turn += copysign(ADX_PI / 2, adx_random_share(&v->random) - 0.5);
    return fmod(v->course + turn + 2 * ADX_PI, 2 * ADX_PI);
}

static void begin_leg(adx_vehicle *v)
{
    v->from = place_on_leg(v, v->until_s);
    v->from_s = v->until_s;
    if (v->speed_m_s > 0 && adx_random_share(&v->random) < STOP_SHARE) {
        v->speed_m_s = 0;
        v->until_s += adx_random_between(&v->random, STOP_LEAST_S, STOP_MOST_S);
        return;
    }
    v->course = next_course(v);
    v->speed_m_s = v->usual_m_s * adx_random_between(&v->random, 0.7, 1.3);
    v->until_s += LEG_LEAST_S - (LEG_MEAN_S - LEG_LEAST_S) * log(1 - adx_random_share(&v->random));
}

adx_spot adx_vehicle_drive(adx_vehicle *vehicle, double time_s)
{
    while (vehicle->until_s <= time_s)
        begin_leg(vehicle);
    return place_on_leg(vehicle, time_s);
}
