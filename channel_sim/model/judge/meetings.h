/* How near an object comes to a client, by brute force. Times are in seconds from the answer's. */
#ifndef ADX_MEETINGS_H
#define ADX_MEETINGS_H

#include "channel_sim/model/judge/evidence.h"
#include "channel_sim/model/judge/judge.h"

/* An object on its way ahead, or else one of the trails. */
typedef struct {
    const adx_fact *fact;
    const adx_way *way;
} adx_party;

double adx_meeting_distance(const adx_case *c, adx_party party, double at_s);
/* The least distance between two times. */
double adx_meeting_closest(const adx_case *c, adx_party party, double from_s, double until_s);

#endif
