/* Published experiments as data, and what running them gives. */
#ifndef ADX_PAPER_H
#define ADX_PAPER_H

#include "channel_sim/model/clients/run.h"

#include <stdio.h>

enum { ADX_SERIES_MAX = 5, ADX_PLOTS_MAX = 4, ADX_CLAIMS_MAX = 3, ADX_STEPS_MAX = 8, ADX_COMMAND_MAX = 512 };

/* What a plot shows, besides the measures of an answer. */
enum { ADX_CYCLE_SECONDS = ADX_MEASURES, ADX_COMPLETE };

typedef struct {
    const char *name, *options, *colour;
    bool dashed;
    bool level; /* the axis does not concern it */
    bool whole; /* it stands for hearing every bucket once */
} adx_series;

/* `steps` are separated by bars. Each is a number, or NUMBER=TEXT, and goes on the command line after `prefix`. */
typedef struct {
    const char *label, *prefix, *steps;
    bool logarithmic;
} adx_axis;

typedef enum {
    ADX_RATIO,  /* of series a to series b: at one step, or the geometric mean over all */
    ADX_BEST,   /* that series a is least at the step, and no other step will do */
    ADX_GROWTH, /* of series a at its greatest to its first step */
    ADX_VALUE,  /* of series a at the step */
} adx_claim_kind;

typedef struct {
    const char *text;
    double low, high;
    adx_claim_kind kind;
    unsigned a, b;
    double step; /* 0: all */
} adx_claim;

typedef struct {
    const char *title;
    const char *options; /* as for airdex-sim run, where REAL and POINTS stand for the user's files */
    const adx_axis *axis;
    const adx_series *series; /* ending in one without a name */
    int measure;
    unsigned thinning; /* of the clients, where each answer holds thousands of objects */
    adx_claim claims[ADX_CLAIMS_MAX];
} adx_plot;

typedef struct {
    const char *name, *title;
    const char *note; /* on the method, or on why we differ */
    bool continuous;
    adx_plot plots[ADX_PLOTS_MAX];
} adx_experiment;

/* Ends in one without a name. */
extern const adx_experiment adx_experiments[];

/* One simulation, which several plots may show. */
typedef struct {
    char command[ADX_COMMAND_MAX];
    adx_sim_options options;
    adx_figures figures;
} adx_trial;

typedef struct {
    const adx_experiment *experiment;
    const adx_plot *plot;
    char name[32]; /* of its files */
    char letter;   /* of its panel */
    unsigned series_count, step_count;
    double steps[ADX_STEPS_MAX];
    const adx_trial *trials[ADX_SERIES_MAX][ADX_STEPS_MAX];
} adx_chart;

typedef struct {
    const char *real, *points, *out, *only;
    uint32_t clients, monitors, cycles, seed, threads;
    bool quick;

    adx_chart *charts;
    adx_trial **trials;
    size_t chart_count, chart_capacity, trial_count, trial_capacity;
} adx_paper;

typedef struct {
    double figure, least, most; /* the last two over the steps */
    double best_step;
    double incomplete; /* The greatest share of incomplete answers behind the figure. */
    bool agrees;
} adx_finding;

/* trials.c */
bool adx_paper_plan(adx_paper *paper, adx_fault *fault);
bool adx_paper_run(adx_paper *paper, adx_fault *fault);
const char *adx_paper_source(const adx_paper *paper, bool points);

/* findings.c */
#define ADX_UNBOUNDED 1e9  /* It is the top of a claim that has none. */
#define ADX_AGREEMENT 1.15 /* a figure agrees with a claim if it is within this factor of its range */
double adx_chart_value(const adx_chart *chart, unsigned series, unsigned step, int measure);
/* Half the 95% interval of the plotted value. */
double adx_chart_interval(const adx_chart *chart, unsigned series, unsigned step);
adx_finding adx_chart_judge(const adx_chart *chart, const adx_claim *claim, int measure);

/* plots.c and page.c */
FILE *adx_paper_create(const adx_paper *paper, const char *name, const char *suffix, adx_fault *fault);
bool adx_paper_close(const adx_paper *paper, FILE *file, adx_fault *fault);
bool adx_write_chart(const adx_paper *paper, const adx_chart *chart, adx_fault *fault);
bool adx_write_page(const adx_paper *paper, adx_fault *fault);

#endif
