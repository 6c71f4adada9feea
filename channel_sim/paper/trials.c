/* Turns the experiments into simulations, each of them once, and runs them side by side. */
#include "channel_sim/paper/paper.h"

#include "platform/text/text.h"

#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { THREADS_MAX = 256 };

const char *adx_paper_source(const adx_paper *paper, bool points)
{
    const char *given = points ? paper->points : paper->real;
    return given ? given : points ? "towns:50000" : "towns:5848";
}

static bool is_same(const adx_sim_options *a, const adx_sim_options *b)
{
    char texts[2][ADX_OPTION_TEXT];
    bool same = strcmp(a->source, b->source) == 0;
    for (const adx_option_group *group = adx_sim_command.groups; same && group->options; group++)
        for (const adx_option *option = group->options; same && option->name; option++)
            same = strcmp(adx_option_get(&adx_sim_command, option, a, texts[0]),
                          adx_option_get(&adx_sim_command, option, b, texts[1])) == 0;
    return same;
}

static const adx_trial *find_trial(adx_paper *paper, const adx_chart *chart, const adx_series *series, const char *step)
{
    adx_trial *trial = adx_keep(adx_alloc(1, sizeof *trial));
    const adx_plot *plot = chart->plot;
    bool continuous = chart->experiment->continuous;
    char cycles[32] = "";
    if (continuous)
        snprintf(cycles, sizeof cycles, " --cycles %u", paper->cycles);
    snprintf(trial->command, sizeof trial->command, "%s %s %s%s --seed %u --clients %u%s", plot->options,
             series->options, series->level ? "" : plot->axis->prefix, series->level ? "" : step, paper->seed,
             adx_ceil_div(continuous ? paper->monitors : paper->clients, plot->thinning), cycles);
    trial->options = adx_sim_options_of(trial->command);
    trial->options.threads = 1;
    bool points = strcmp(trial->options.source, "POINTS") == 0;
    if (points || strcmp(trial->options.source, "REAL") == 0)
        trial->options.source = adx_paper_source(paper, points);

    for (size_t i = 0; i < paper->trial_count; i++)
        if (is_same(&paper->trials[i]->options, &trial->options))
            return paper->trials[i];
    paper->trials = adx_grow(paper->trials, paper->trial_count, &paper->trial_capacity, sizeof(adx_trial *));
    return paper->trials[paper->trial_count++] = trial;
}

static void add_chart(adx_paper *paper, const adx_experiment *experiment, const adx_plot *plot)
{
    paper->charts = adx_grow(paper->charts, paper->chart_count, &paper->chart_capacity, sizeof *paper->charts);
    adx_chart *chart = &paper->charts[paper->chart_count++];
    *chart = (adx_chart){experiment, plot};
    chart->letter = (char)('a' + (plot - experiment->plots));
    snprintf(chart->name, sizeof chart->name, "figure-%s-%c", experiment->name, chart->letter);
    while (plot->series[chart->series_count].name)
        chart->series_count++;
    char *steps = adx_keep(adx_copy_text(plot->axis->steps));
    for (const char *step; (step = strsep(&steps, "|")); chart->step_count++) {
        const char *text = strchr(step, '=');
        chart->steps[chart->step_count] = strtod(step, NULL);
        for (unsigned s = 0; s < chart->series_count; s++)
            chart->trials[s][chart->step_count] = find_trial(paper, chart, &plot->series[s], text ? text + 1 : step);
    }
}

static void add_experiment(adx_paper *paper, const adx_experiment *experiment)
{
    for (const adx_plot *plot = experiment->plots; plot < experiment->plots + ADX_PLOTS_MAX && plot->title; plot++)
        add_chart(paper, experiment, plot);
}

bool adx_paper_plan(adx_paper *paper, adx_fault *fault)
{
    char *names = paper->only ? adx_keep(adx_copy_text(paper->only)) : NULL;
    for (const adx_experiment *experiment = adx_experiments; experiment->name && !paper->only; experiment++)
        add_experiment(paper, experiment);
    for (const char *name; names && (name = adx_next_item(&names));) {
        const adx_experiment *experiment = adx_experiments;
        while (experiment->name && strcmp(experiment->name, name) != 0)
            experiment++;
        if (!experiment->name)
            return adx_usage_error(fault,
                                   "--only: there is no experiment \"%s\"; there are 15 to 34, relations, coverage, "
                                   "joins, freshness and completeness",
                                   name);
        add_experiment(paper, experiment);
    }
    for (size_t i = 0; i < paper->trial_count; i++)
        if (!adx_sim_options_check(&paper->trials[i]->options, fault))
            return adx_blame_usage(fault);
    return true;
}

typedef struct {
    adx_paper *paper;
    atomic_size_t taken, done;
    adx_progress progress;
    pthread_mutex_t lock; /* It guards the progress and the fault. */
    adx_fault *fault;
    atomic_bool failed;
} queue;

static void *run_trials(void *context)
{
    queue *q = context;
    size_t count = q->paper->trial_count;
    /* Cheap and dear trials are mixed, so that the time left means something. 7919 is prime, and above the count. */
    for (size_t turn; !q->failed && (turn = q->taken++) < count;) {
        adx_trial *trial = q->paper->trials[turn * 7919 % count];
        adx_fault fault;
        bool simulated = adx_simulate(&trial->options, NULL, &trial->figures, &fault);
        pthread_mutex_lock(&q->lock);
        if (!simulated) {
            *q->fault = fault;
            q->failed = true;
        }
        adx_progress_show(&q->progress, (double)++q->done / (double)count);
        pthread_mutex_unlock(&q->lock);
    }
    return NULL;
}

bool adx_paper_run(adx_paper *paper, adx_fault *fault)
{
    queue q = {paper, .progress = {.what = "simulating"}, .lock = PTHREAD_MUTEX_INITIALIZER, .fault = fault};
    pthread_t threads[THREADS_MAX];
    long count = paper->threads ? paper->threads : ADX_MIN(sysconf(_SC_NPROCESSORS_ONLN), THREADS_MAX);
    long started = 1;
    while (started < count && pthread_create(&threads[started], NULL, run_trials, &q) == 0)
        started++;
    run_trials(&q);
    for (long i = 1; i < started; i++)
        pthread_join(threads[i], NULL);
    adx_progress_end(&q.progress);
    return !q.failed;
}
