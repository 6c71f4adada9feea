/* The receiver's own position and motion, from gpsd. A thread reads it, so that no fix grows old in a socket while the
 * listener sleeps. */
#ifndef ADX_GPSD_H
#define ADX_GPSD_H

#include "platform/text/log.h"

#include <stdint.h>

typedef struct adx_gpsd adx_gpsd;

typedef struct {
    double lon, lat;
    double speed_m_s, course_degrees; /* Both are 0 where gpsd lacks either. */
    double age_s;                     /* Since it came. */
} adx_gpsd_fix;

/* Connects to HOST:PORT. If the connection is lost later, it is made again. */
adx_gpsd *adx_gpsd_open(const char *address, adx_fault *fault);
/* False without a fix from the last few seconds. Then `age_s` says for how long there has been none. */
bool adx_gpsd_latest(adx_gpsd *gpsd, adx_gpsd_fix *fix);
/* It may be NULL. */
void adx_gpsd_close(adx_gpsd *gpsd);

#endif
