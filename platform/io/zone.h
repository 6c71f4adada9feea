/* Time zones by their IANA names, from the system's own rules. */
#ifndef ADX_ZONE_H
#define ADX_ZONE_H

#include <stdint.h>

typedef struct adx_zone adx_zone;

/* NULL if the system has no such zone. It lasts as long as the program. The first call for a name takes some
 * milliseconds, and sets TZ meanwhile, so make it while checking the options. */
const adx_zone *adx_zone_named(const char *name);
/* The moment at which the zone's clocks showed a time, which is given as if it were UTC. Of two such moments, it is the
 * nearer to `near_ms`. A time that the clocks skipped is read by the offset before. */
int64_t adx_zone_to_utc(const adx_zone *zone, int64_t local_ms, int64_t near_ms);

#endif
