/* One simulation: a station, a channel and many clients, in one process. */
#ifndef ADX_RUN_H
#define ADX_RUN_H

#include "channel_sim/model/client.h"
#include "platform/cli/progress.h"

typedef struct {
    double mean, ci95; /* half the interval, from the clients' own means */
    double p50, p90, p99, max;
} adx_summary;

typedef struct {
    const char *index;
    uint32_t objects, copies, stations;
    uint64_t cycle_buckets; /* of cycle 0, over all stations */
    uint64_t answers, wrong, incomplete;
    double cycle_s, battery_days;
    adx_summary measures[ADX_MEASURES];
} adx_figures;

/* "tuning", "index_tuning" ... */
extern const char *const adx_measure_names[ADX_MEASURES];

/* The options must have been checked. It says what was wrong with the first wrong answer. `progress` may be NULL. */
bool adx_simulate(const adx_sim_options *options, adx_progress *progress, adx_figures *figures, adx_fault *fault);

#endif
