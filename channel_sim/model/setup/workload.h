/* Generated objects in a square of 50 km, and how things move. */
#ifndef ADX_WORKLOAD_H
#define ADX_WORKLOAD_H

#include "broadcaster/host/host.h"
#include "channel_sim/model/setup/random.h"
#include "platform/geo/metres.h"

typedef struct {
    double x, y;
} adx_spot;

static inline adx_spot adx_spot_of(const adx_space *space, adx_point point)
{
    return (adx_spot){adx_space_real(space, point.x), adx_space_real(space, point.y)};
}

double adx_spot_distance(adx_spot a, adx_spot b, bool globe);

/* uniform:N; skew:N, the BGI paper's; towns:N, clusters of very different sizes; fleet:N, the homes of vehicles. */
bool adx_is_workload(const char *source);
bool adx_is_fleet(const char *source);
/* Refuses a workload whose count is wrong. */
bool adx_workload_check(const char *source, adx_fault *fault);
/* Fills a station from a workload or a feed. */
bool adx_workload_load(adx_host *host, const char *source, uint32_t relations, adx_random random, bool quiet,
                       adx_fault *fault);

typedef struct {
    adx_spot at, goal;
} adx_mover;

/* Goes straight towards a goal, and returns how many of the metres are left on arriving. */
double adx_spot_approach(adx_spot *at, adx_spot goal, double metres, bool globe);
/* Goes straight towards its goal, and on arriving draws the next from `goals`. */
void adx_mover_step(adx_mover *mover, double metres, bool globe, const adx_spot *goals, uint32_t count,
                    adx_random *random);
/* The spot this share of the way from one to another. */
adx_spot adx_spot_between(adx_spot from, adx_spot to, double share, bool globe);
/* The spot so many metres east and north. */
adx_spot adx_spot_shifted(adx_spot spot, double east_m, double north_m, bool globe);

#endif
