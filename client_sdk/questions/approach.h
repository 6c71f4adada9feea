/* What the approach and its alarm share. */
#ifndef ADX_APPROACH_H
#define ADX_APPROACH_H

#include "client_sdk/questions/encounters.h"

typedef struct adx_approach adx_approach;

/* The calls of alarm.c, which a device links only if it sets an alarm. */
typedef struct {
    /* Is called once the client's velocity is known, and before the region is set. False if the station lacks what the
     * alarm needs. */
    bool (*aim)(adx_search *search, adx_approach *approach);
    void (*finish)(adx_search *search);
} adx_alarm_calls;

struct adx_approach {
    adx_encounters encounters;
    const airdex_approach *given;
    const adx_alarm_calls *alarm; /* NULL without one. */
    adx_offset rate;              /* The client's, in units a second. */
    bool is_soonest_first, position_is_current;
};

/* NULL unless the query is an approach. */
adx_approach *adx_approach_of(const airdex_query *query);

#endif
