#include "channel_sim/worst/evolution.h"

#include "channel_sim/worst/plan.h"

#include <stdlib.h>

enum { TOURNAMENT = 3, NEWCOMER_EVERY = 4 };

typedef struct {
    adx_plan plan;
    double cost;
    uint64_t birth;
} member;

typedef struct {
    adx_sim_options options;
    adx_measure measure;
    uint32_t population;
    adx_terrain terrain;
    adx_random random;
    member *members; /* A population each of parents, of their children, and of random routes. */
    member dearest_random;
    uint64_t births;
    adx_evolution_outcome *outcome;
} evolution;

/* Simulates a client on each member's route, all in one world. */
static bool weigh(evolution *e, member *members, uint32_t count, adx_fault *fault)
{
    uint32_t cycles = e->terrain.cycles;
    adx_spot *spots = adx_alloc((size_t)count * cycles, sizeof *spots);
    double *costs = adx_alloc(count, sizeof *costs);
    for (uint32_t i = 0; i < count; i++)
        adx_plan_follow(&e->terrain, &members[i].plan, spots + (size_t)i * cycles);
    e->options.clients = count;
    bool is_weighed =
        adx_simulate_routes(&e->options, &(adx_routes){spots, cycles, e->measure, costs}, &e->outcome->figures, fault);
    for (uint32_t i = 0; i < count; i++)
        members[i].cost = costs[i];
    e->outcome->wrong += e->outcome->figures.wrong;
    free(spots);
    free(costs);
    return is_weighed;
}

/* The dearest come first, and of equals the younger, so that a population can drift across a plateau. */
static int by_cost(const void *first, const void *second)
{
    const member *a = first;
    const member *b = second;
    if (a->cost != b->cost)
        return a->cost > b->cost ? -1 : 1;
    return (a->birth < b->birth) - (a->birth > b->birth);
}

/* It draws a few parents and takes the dearest, which is the earliest since they are sorted. */
static const adx_plan *choose_parent(evolution *e)
{
    uint32_t best = e->population;
    for (unsigned i = 0; i < TOURNAMENT; i++) {
        uint32_t rival = adx_random_below(&e->random, e->population);
        best = ADX_MIN(best, rival);
    }
    return &e->members[best].plan;
}

static adx_plan conceive(evolution *e, uint32_t generation)
{
    /* Newcomers keep the search from settling on the first dear place that it finds. */
    if (generation == 0 || adx_random_below(&e->random, NEWCOMER_EVERY) == 0)
        return adx_plan_draw(&e->terrain, &e->random);
    const adx_plan *first = choose_parent(e);
    const adx_plan *second = choose_parent(e);
    return adx_plan_breed(&e->terrain, first, second, &e->random);
}

/* The random routes are only for comparison, and never breed. */
static bool run_generation(evolution *e, uint32_t generation, adx_fault *fault)
{
    member *children = e->members + e->population;
    member *randoms = children + e->population;
    for (uint32_t i = 0; i < e->population; i++) {
        children[i].plan = conceive(e, generation);
        children[i].birth = ++e->births;
        randoms[i].plan = adx_plan_draw(&e->terrain, &e->random);
    }
    if (!weigh(e, children, 2 * e->population, fault))
        return false;
    for (uint32_t i = 0; i < e->population; i++) {
        if (randoms[i].cost > e->dearest_random.cost)
            e->dearest_random = randoms[i];
        e->outcome->random_mean += randoms[i].cost / (double)e->outcome->routes;
    }
    qsort(e->members, (size_t)2 * e->population, sizeof *e->members, by_cost);
    return true;
}

static bool run_generations(evolution *e, uint32_t generations, adx_progress *progress, adx_fault *fault)
{
    for (uint32_t generation = 0; generation < generations; generation++) {
        if (progress)
            adx_progress_show(progress, (double)generation / generations);
        if (!run_generation(e, generation, fault))
            return false;
    }
    member worst = e->dearest_random.cost > e->members[0].cost ? e->dearest_random : e->members[0];
    adx_plan_follow(&e->terrain, &worst.plan, e->outcome->route);
    e->outcome->worst = worst.cost;
    e->outcome->evolved_worst = e->members[0].cost;
    e->outcome->random_worst = e->dearest_random.cost;
    return weigh(e, &worst, 1, fault);
}

/* Cycles may differ in length, so the world is played through once to learn how far a client can go in each. */
static bool measure_steps(adx_sim_world *world, double *steps_m, adx_fault *fault)
{
    double speed_m_s = adx_sim_motion(world->options, false).speed_m_s;
    for (uint32_t cycle = 0; cycle < world->options->cycles; cycle++) {
        if (cycle > 0 && !world->unchanging && !adx_world_advance(world, cycle, fault))
            return false;
        steps_m[cycle] = speed_m_s * adx_world_client_step_s(world, cycle);
    }
    return true;
}

bool adx_evolve(const adx_sim_options *options, const adx_evolution_options *evolution_options, adx_progress *progress,
                adx_evolution_outcome *outcome, adx_fault *fault)
{
    adx_sim_world *world = adx_alloc(1, sizeof *world);
    double *steps_m = adx_alloc(options->cycles, sizeof *steps_m);
    evolution e = {.options = *options,
                   .measure = evolution_options->measure,
                   .population = evolution_options->population,
                   .terrain = {world, steps_m, options->cycles},
                   .random = adx_random_for(options->channel.seed, ADX_FOR_ROUTES, 0),
                   .members = adx_alloc((size_t)3 * evolution_options->population, sizeof(member)),
                   .outcome = outcome};
    *outcome = (adx_evolution_outcome){.route = adx_alloc(options->cycles, sizeof(adx_spot)),
                                       .routes = (uint64_t)e.population * evolution_options->generations};
    e.options.quiet = true;
    bool is_done = adx_world_open(world, options, options->quiet, fault) && measure_steps(world, steps_m, fault) &&
                   run_generations(&e, evolution_options->generations, progress, fault);
    outcome->globe = world->globe;
    adx_world_free(world);
    free(world);
    free(steps_m);
    free(e.members);
    return is_done;
}
