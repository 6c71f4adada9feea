#include "channel_sim/model/setup/workload.h"

#include "broadcaster/feeds/feed.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { SIDE_M = 50000, STRIPS = 10000, TOWNS = 60, FLEET_SPACING_M = 800 };
enum { UNIFORM, SKEW, TOWN, FLEET, FEED };

static int kind_of(const char *source)
{
    static const char *const prefixes[] = {"uniform:", "skew:", "towns:", "fleet:"};
    int kind = 0;
    while (kind < FEED && strncmp(source, prefixes[kind], strlen(prefixes[kind])) != 0)
        kind++;
    return kind;
}

bool adx_is_workload(const char *source)
{
    return kind_of(source) != FEED;
}

bool adx_is_fleet(const char *source)
{
    return kind_of(source) == FLEET;
}

static uint32_t count_of(const char *source)
{
    char *end;
    double count = strtod(strchr(source, ':') + 1, &end);
    return !*end && count >= 1 && count <= ADX_TABLE_MAX && count == floor(count) ? (uint32_t)count : 0;
}

bool adx_workload_check(const char *source, adx_fault *fault)
{
    if (adx_is_workload(source))
        return count_of(source) > 0 ||
               adx_fault_set(fault, "%s: the count after the colon is a whole number from 1 to %d", source,
                             ADX_TABLE_MAX);
    return strcmp(source, "-") != 0 ||
           adx_fault_set(fault, "the simulator may read a feed more than once, so it cannot be standard input");
}

typedef struct {
    int kind;
    double side_m;
    double weights[STRIPS]; /* summed */
    adx_spot towns[TOWNS];
    adx_random random, confidences;
} generator;

static uint32_t draw_rank(generator *g, uint32_t ranks)
{
    double target = adx_random_share(&g->random) * g->weights[ranks - 1];
    uint32_t low = 0;
    for (uint32_t high = ranks - 1; low < high;) {
        uint32_t middle = (low + high) / 2;
        if (g->weights[middle] < target)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

static double draw_axis(generator *g)
{
    if (g->kind != SKEW)
        return adx_random_between(&g->random, 0, g->side_m);
    uint32_t strip = draw_rank(g, STRIPS);
    return (strip + adx_random_share(&g->random)) * SIDE_M / STRIPS;
}

static adx_spot draw_spot(generator *g)
{
    adx_spot spot = {-1, -1};
    if (g->kind != TOWN) {
        spot.x = draw_axis(g);
        spot.y = draw_axis(g);
    }
    while (!(spot.x >= 0 && spot.x < SIDE_M && spot.y >= 0 && spot.y < SIDE_M)) {
        adx_spot town = g->towns[draw_rank(g, TOWNS)];
        double away_m = -1200 * log(1 - adx_random_share(&g->random));
        double bearing = adx_random_between(&g->random, 0, 2 * ADX_PI);
        spot = (adx_spot){town.x + away_m * cos(bearing), town.y + away_m * sin(bearing)};
    }
    return spot;
}

static bool generate(adx_station *station, generator *g, uint32_t count, uint32_t relations, adx_fault *fault)
{
    for (uint32_t i = 0; i < STRIPS; i++)
        g->weights[i] = (i ? g->weights[i - 1] : 0) + pow(i + 1, -0.8);
    for (uint32_t i = 0; i < TOWNS; i++) {
        g->towns[i].x = adx_random_between(&g->random, 0, SIDE_M);
        g->towns[i].y = adx_random_between(&g->random, 0, SIDE_M);
    }
    for (uint32_t i = 0; i < count; i++) {
        char id[16];
        char categories[32] = "";
        adx_spot spot = draw_spot(g);
        snprintf(id, sizeof id, "%u", i + 1);
        for (uint32_t own = relations ? 1 + adx_random_below(&g->random, 3) : 0; own > 0; own--)
            snprintf(categories + strlen(categories), 8, "r%u,", 1 + adx_random_below(&g->random, relations) % 9999);
        char confidence[16];
        adx_pair pair = {adx_station_config_of(station)->feed.confidence_column, confidence};
        if (pair.name)
            snprintf(confidence, sizeof confidence, "%.2f", adx_random_share(&g->confidences));
        adx_report report = {.id = id,
                             .pairs = &pair,
                             .pair_count = pair.name != NULL,
                             .categories = relations ? categories : NULL,
                             .x = spot.x,
                             .y = spot.y,
                             .time_ms = ADX_NO_TIME,
                             .space = AIRDEX_PLANE};
        adx_outcome outcome = adx_station_take(station, &report);
        if (outcome >= ADX_NO_FIX)
            return adx_fault_set(fault, "generated object %s: %s", id, adx_outcome_causes[outcome]);
    }
    return true;
}

bool adx_workload_load(adx_host *host, const char *source, uint32_t relations, adx_random random, bool quiet,
                       adx_fault *fault)
{
    if (!adx_is_workload(source))
        return adx_feed_load(host, source, quiet, fault);
    if (!adx_station_store(host->station)->space_settled && !adx_host_settle_space(host, AIRDEX_PLANE, fault))
        return false;
    generator *g = adx_alloc(1, sizeof *g);
    g->kind = kind_of(source);
    g->confidences.state = ~random.state;
    g->random = random;
    g->side_m = g->kind == FLEET ? fmin(FLEET_SPACING_M * sqrt(count_of(source)), SIDE_M) : SIDE_M;
    bool made = generate(host->station, g, count_of(source), relations, fault);
    free(g);
    return made;
}

static adx_spot metres_per_unit(adx_spot spot, bool globe)
{
    return globe ? (adx_spot){ADX_DEGREE_M * adx_parallel_scale(spot.y), ADX_DEGREE_M} : (adx_spot){1, 1};
}

double adx_spot_distance(adx_spot a, adx_spot b, bool globe)
{
    if (!globe)
        return sqrt((a.x - b.x) * (a.x - b.x) + (a.y - b.y) * (a.y - b.y));
    return adx_globe_distance_m(b.x, b.y, a.x, a.y);
}

adx_spot adx_spot_shifted(adx_spot spot, double east_m, double north_m, bool globe)
{
    adx_spot scale = metres_per_unit(spot, globe);
    adx_spot shifted = {spot.x + east_m / scale.x, spot.y + north_m / scale.y};
    return globe ? (adx_spot){remainder(shifted.x, 360), fmax(-90, fmin(90, shifted.y))} : shifted;
}

adx_spot adx_spot_between(adx_spot from, adx_spot to, double share, bool globe)
{
    double x = from.x + share * (globe ? remainder(to.x - from.x, 360) : to.x - from.x);
    return (adx_spot){globe ? remainder(x, 360) : x, from.y + share * (to.y - from.y)};
}

double adx_spot_approach(adx_spot *at, adx_spot goal, double metres, bool globe)
{
    adx_spot scale = metres_per_unit(*at, globe);
    double east_m = scale.x * (globe ? remainder(goal.x - at->x, 360) : goal.x - at->x);
    double north_m = scale.y * (goal.y - at->y);
    double away_m = sqrt(east_m * east_m + north_m * north_m);
    *at = away_m > metres ? adx_spot_shifted(*at, east_m * metres / away_m, north_m * metres / away_m, globe) : goal;
    return metres - away_m;
}

void adx_mover_step(adx_mover *mover, double metres, bool globe, const adx_spot *goals, uint32_t count,
                    adx_random *random)
{
    for (unsigned legs = 0; legs < 8 && metres > 0; legs++) {
        metres = adx_spot_approach(&mover->at, mover->goal, metres, globe);
        if (metres >= 0)
            mover->goal = goals[adx_random_below(random, count)];
    }
}
