#include "channel_sim/verbs/remarks.h"
#include "channel_sim/verbs/verbs.h"
#include "channel_sim/worst/evolution.h"
#include "platform/io/file.h"

#include <errno.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define AT(member) offsetof(options, member)

enum { DEFAULT_CYCLES = 40, DEFAULT_STEP_S = 30 };

typedef struct {
    adx_sim_options sim;
    adx_evolution_options evolution;
    uint32_t is_of_energy;
    const char *out;
    bool json;
} options;

static const adx_option own_options[] = {
    {"out", "FILE", ADX_TEXT, AT(out), 0, 0, "write the worst route, for airdex-listen --track"},
    {"measure", "tuning|energy", ADX_CHOICE, AT(is_of_energy), 0, 0, "what is to be greatest (default tuning)"},
    {"population", "N", ADX_INTEGER, AT(evolution.population), 2, 10000, "routes in a generation (default 100)"},
    {"generations", "N", ADX_INTEGER, AT(evolution.generations), 1, 100000, "how many (default 40)"},
    {"json", NULL, ADX_FLAG, AT(json), 0, 0, "one JSON object"},
    {0},
};

static const adx_command command = {
    "airdex-sim worst",
    "find the route on which a continuous query costs most",
    "SOURCE [OPTION]...",
    "Takes the options of airdex-sim run. It evolves routes of --cycles (default 40), within --client-speed and the "
    "data's extent, and compares the worst with as many random routes. A dearer route may exist. Objects and clients "
    "move by one --step: air on a channel with its own rate, and otherwise 30 s.",
    "  airdex-sim worst buses.csv --knn 4 --client-speed 50 --out worst.csv\n"
    "  airdex-sim worst fleet:300 --index motion --lora 7,125 --duty 10 --knn 4 --measure energy\n",
    (const adx_option_group[]){{"The search", own_options, 0}, ADX_SIM_GROUPS, {0}},
};

static bool complete_options(options *o, const adx_arguments *arguments, adx_fault *fault)
{
    adx_sim_options *sim = &o->sim;
    sim->source = arguments->operand;
    if (adx_arguments_have(arguments, "clients") || adx_arguments_have(arguments, "client-agility"))
        return adx_usage_error(
            fault,
            "worst makes its own clients: give --population and --client-speed, not --clients or --client-agility");
    if (sim->source && o->out && adx_same_file(sim->source, o->out))
        return adx_usage_error(fault, "--out %s would overwrite the feed", o->out);
    sim->cycles = sim->cycles ? sim->cycles : DEFAULT_CYCLES;
    sim->clients = 2 * o->evolution.population;
    sim->client_agility = 1;
    if (!adx_arguments_have(arguments, "step"))
        sim->station.step_s = adx_sim_has_own_rate(sim) ? ADX_OPTION_WORD : DEFAULT_STEP_S;
    o->evolution.measure = o->is_of_energy ? ADX_ENERGY : ADX_TUNING;
    return adx_sim_options_check(sim, fault) || adx_blame_usage(fault);
}

/* It is opened before the work, so that a wrong name is refused at once, and emptied only afterwards. */
static bool check_output(const char *path, adx_fault *fault)
{
    FILE *out = fopen(path, "a");
    if (!out)
        return adx_fault_set(fault, "--out %s: %s", path, strerror(errno));
    fclose(out);
    return true;
}

static bool write_track(const options *o, const adx_evolution_outcome *outcome, adx_fault *fault)
{
    FILE *out = fopen(o->out, "w");
    if (!out)
        return adx_fault_set(fault, "--out %s: %s", o->out, strerror(errno));
    fputs(outcome->globe ? "lon,lat\n" : "x,y\n", out);
    for (const adx_spot *spot = outcome->route; spot < outcome->route + o->sim.cycles; spot++)
        fprintf(out, "%.12g,%.12g\n", spot->x, spot->y);
    if (ferror(out) | fclose(out))
        return adx_fault_set(fault, "--out %s: %s", o->out, strerror(errno));
    return true;
}

static void print_json(const options *o, const adx_evolution_outcome *outcome)
{
    printf("{\"measure\": \"%s\", \"routes\": %" PRIu64, adx_measure_names[o->evolution.measure], outcome->routes);
    printf(", \"worst\": %.8g, \"evolved_worst\": %.8g", outcome->worst, outcome->evolved_worst);
    printf(", \"random_worst\": %.8g, \"random_mean\": %.8g", outcome->random_worst, outcome->random_mean);
    printf(", \"battery_days\": %.6g, \"wrong\": %" PRIu64 "}\n", outcome->figures.battery_days, outcome->wrong);
}

static void print_table(const options *o, const adx_evolution_outcome *outcome)
{
    printf("%s an answer, over %" PRIu32 " cycles at up to %.4g km/h\n", o->is_of_energy ? "mJ" : "buckets",
           o->sim.cycles, adx_sim_motion(&o->sim, false).speed_m_s * 3.6);
    printf("%10.2f  the worst of %" PRIu64 " evolved routes\n", outcome->evolved_worst, outcome->routes);
    printf("%10.2f  the worst of as many random routes\n", outcome->random_worst);
    printf("%10.2f  the mean of those\n", outcome->random_mean);
    printf("on the worst route, the radio alone drains %g mAh in %.0f days, with cycles of %.3g s\n",
           o->sim.radio.battery_mah, outcome->figures.battery_days, outcome->figures.cycle_s);
}

static bool report(const options *o, const adx_evolution_outcome *outcome, adx_fault *fault)
{
    unsigned remarks = 0;
    adx_remark_on_run(&o->sim, &outcome->figures, &remarks);
    if (o->json)
        print_json(o, outcome);
    else
        print_table(o, outcome);
    if (o->out && !write_track(o, outcome, fault))
        return false;
    return adx_flush_stdout(fault) && adx_check_none_wrong(outcome->wrong, fault);
}

bool adx_verb_worst(int argc, char **argv, adx_fault *fault)
{
    options o = {.sim = adx_sim_defaults(), .evolution = {.population = 100, .generations = 40}};
    adx_arguments arguments;
    if (!adx_arguments_read(&command, argc, argv, true, &arguments, fault))
        return false;
    if (!adx_arguments_apply(&command, &arguments, &o, fault))
        return false;
    if (!complete_options(&o, &arguments, fault))
        return false;
    if (o.out && !check_output(o.out, fault))
        return false;
    adx_remark_on_options(&o.sim, &arguments);
    adx_progress progress = {.what = "evolving"};
    adx_evolution_outcome outcome;
    bool is_evolved = adx_evolve(&o.sim, &o.evolution, &progress, &outcome, fault);
    adx_progress_end(&progress);
    bool is_reported = is_evolved && report(&o, &outcome, fault);
    free(outcome.route);
    return is_reported;
}
