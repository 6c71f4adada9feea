/* What a simulation gives. */
#ifndef ADX_FIGURES_H
#define ADX_FIGURES_H

#include "channel_sim/model/clients/client.h"

typedef struct {
    double mean, ci95; /* half the interval, from the clients' own means */
    double p50, p90, p99, max;
    uint64_t count; /* Of the values. With none, all is 0. */
} adx_summary;

typedef struct {
    const char *index;
    uint32_t objects, copies, stations;
    uint64_t
        cycle_buckets; /* Over all stations. Like `objects`, it is of cycle 0, or for a trace or a fleet the mean. */
    uint64_t answers, wrong, incomplete, missing_positions, missing_records;
    uint32_t cycles; /* How many were built. */
    double cycle_s, battery_days;
    double object_step_s, client_step_s; /* For how long each moves in a cycle; 0 if it stands. */
    int64_t begin_ms, end_ms;            /* The part of a trace that was played; both are 0 for any other source. */
    double beyond_end_s;                 /* For how long the run went on after the trace. */
    uint32_t absent_categories;          /* Those asked for that were never on air. */
    bool has_dates;
    adx_summary measures[ADX_MEASURES];
    adx_summary complete; /* The share of answers that lack nothing. It has only a mean and an interval. */
} adx_figures;

/* "tuning", "index_tuning" ... */
extern const char *const adx_measure_names[ADX_MEASURES];

/* What the clients have left behind. */
typedef struct {
    adx_sample *samples; /* So many for each client. */
    size_t answers_each;
    adx_score *scores;
    uint32_t clients;
    adx_histogram *histograms; /* One for each measure of freshness. */
} adx_records;

typedef struct {
    double objects, slots;
    uint32_t cycles;
} adx_cycle_totals;

/* Begins the figures with a world that has just been opened. */
void adx_figures_describe(adx_figures *figures, const adx_sim_world *world);
/* Adds what is known of the world only after the run. */
void adx_figures_describe_run(adx_figures *figures, const adx_sim_world *world, const adx_cycle_totals *totals);
/* It says what was wrong with the first wrong answer. */
void adx_figures_sum_up(adx_figures *figures, const adx_sim_options *options, const adx_records *records);

#endif
