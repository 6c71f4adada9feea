/* One simulation: a station, a channel and many clients, in one process. */
#ifndef ADX_RUN_H
#define ADX_RUN_H

#include "channel_sim/model/clients/figures.h"
#include "platform/cli/progress.h"

/* The options must have been checked. It says what was wrong with the first wrong answer. `progress` may be NULL. */
bool adx_simulate(const adx_sim_options *options, adx_progress *progress, adx_figures *figures, adx_fault *fault);

/* Routes for the clients of a continuous query to follow, and what each then costs. */
typedef struct {
    const adx_spot *spots; /* For each client, where it is in each cycle. The last holds on. */
    uint32_t length;
    adx_measure measure;
    double *costs; /* For each client, the measure's mean over its answers. */
} adx_routes;

/* Like adx_simulate. All clients have the same clock and the same losses, so that only their routes differ. */
bool adx_simulate_routes(const adx_sim_options *options, const adx_routes *routes, adx_figures *figures,
                         adx_fault *fault);

#endif
