/* What the station tells its operator about the channel that the options give. */
#ifndef ADX_ADVICE_H
#define ADX_ADVICE_H

#include "broadcaster/cycles/station.h"

#include <stdio.h>

/* The times of a packet, a slot and a cycle, and how old answers will be. */
void adx_print_timing(const adx_station *station, const adx_header *header, FILE *out);

#endif
