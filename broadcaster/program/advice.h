/* What the station tells its operator about the channel that the options give. */
#ifndef ADX_ADVICE_H
#define ADX_ADVICE_H

#include "broadcaster/host/host.h"

#include <stdio.h>

/* The times of a packet, a slot and a cycle, and how old answers will be. */
void adx_print_timing(const adx_host *host, const adx_header *header, FILE *out);

/* Where objects move far within a cycle, logs how far, and what would help. Returns whether it did. */
bool adx_advise_on_movement(adx_host *host, const adx_header *header);

/* Warns of names in --fast, --speed-column and --course-column that a file does not have. */
void adx_warn_of_columns(adx_host *host);
/* Says what --ways gains for each feed. */
void adx_advise_on_ways(adx_host *host);

#endif
