/* The messages of AIS, as ITU-R M.1371 lays them out. */
#ifndef ADX_AIS_H
#define ADX_AIS_H

#include "broadcaster/feeds/sentences/lines.h"

enum { ADX_AIS_CHARACTERS_MAX = 180 }; /* The longest message takes five slots, and has 1,064 bits. */

typedef struct {
    uint8_t sixes[ADX_AIS_CHARACTERS_MAX]; /* Six bits in each. */
    unsigned bits;
} adx_ais_message;

/* Reports a message that tells of a station's position or names. Any other is passed over. */
void adx_ais_take(adx_feed *feed, adx_fields *fields, const adx_ais_message *message, int64_t time_ms);

#endif
