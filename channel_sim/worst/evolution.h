/* Evolves clients' routes towards the greatest cost, after the GAMMA framework of Hu and Lee. */
#ifndef ADX_EVOLUTION_H
#define ADX_EVOLUTION_H

#include "channel_sim/model/clients/run.h"

typedef struct {
    adx_measure measure;
    uint32_t population, generations;
} adx_evolution_options;

/* A cost is the measure's mean over a route's answers. */
typedef struct {
    adx_spot *route; /* Where the worst is in each cycle. The caller frees it, whatever the result. */
    bool globe;
    double worst; /* The greater of the next two. */
    double evolved_worst, random_worst, random_mean;
    uint64_t routes; /* How many were evolved, and how many were random. */
    uint64_t wrong;
    adx_figures figures; /* Of the worst route alone. */
} adx_evolution_outcome;

/* The options must have been checked, and have cycles. `progress` may be NULL. */
bool adx_evolve(const adx_sim_options *options, const adx_evolution_options *evolution_options, adx_progress *progress,
                adx_evolution_outcome *outcome, adx_fault *fault);

#endif
