#include "broadcaster/core/estimates/traveller.h"

#define MOMENT_S 20.0    /* An object leaves at most one moment in so long. */
#define MOVING_M_S 0.5   /* A slower object is waiting. */
#define WAITING_S 1200.0 /* One that waits for longer is parked, and neither teaches nor gets a forecast. */

void adx_traveller_step(adx_traveller *traveller, adx_ways *ways, const adx_space *space, adx_moment moment,
                        double seconds)
{
    bool is_moving = adx_vector_length(adx_vector_of(moment.velocity)) >= MOVING_M_S;
    traveller->rested_s = is_moving ? 0 : traveller->rested_s + (float)seconds;
    if (!is_moving && (traveller->moment == 0 || (double)traveller->rested_s > WAITING_S)) {
        traveller->moment = traveller->forecast.knots = 0;
        return;
    }
    traveller->forecast.past_s += (float)seconds;
    if (traveller->moment > 0 && (double)traveller->forecast.past_s < MOMENT_S)
        return;
    if (adx_ways_moment(ways, traveller->moment)) {
        moment.before = (uint32_t)(adx_ways_latest(ways) + 1 - traveller->moment);
        moment.since_s = traveller->forecast.past_s;
    }
    traveller->forecast = adx_ways_forecast(ways, space, &moment);
    traveller->moment = adx_ways_add(ways, space, &moment);
}
