/* Our figure for a paper's claim. */
#include "channel_sim/paper/paper.h"

#include <math.h>

double adx_chart_value(const adx_chart *chart, unsigned series, unsigned step, int measure)
{
    const adx_figures *figures = &chart->trials[series][step]->figures;
    if (chart->plot->series[series].whole)
        return (double)figures->cycle_buckets;
    if (measure == ADX_COMPLETE)
        return figures->complete.mean;
    return measure == ADX_CYCLE_SECONDS ? figures->cycle_s : figures->measures[measure].mean;
}

double adx_chart_interval(const adx_chart *chart, unsigned series, unsigned step)
{
    const adx_figures *figures = &chart->trials[series][step]->figures;
    int measure = chart->plot->measure;
    if (chart->plot->series[series].whole || measure == ADX_CYCLE_SECONDS)
        return 0;
    return measure == ADX_COMPLETE ? figures->complete.ci95 : figures->measures[measure].ci95;
}

static double incomplete_behind(const adx_chart *chart, const adx_claim *claim, unsigned step)
{
    double complete = chart->trials[claim->a][step]->figures.complete.mean;
    if (claim->kind == ADX_RATIO)
        complete = fmin(complete, chart->trials[claim->b][step]->figures.complete.mean);
    return 1 - complete;
}

adx_finding adx_chart_judge(const adx_chart *chart, const adx_claim *claim, int measure)
{
    adx_finding finding = {.least = INFINITY};
    double logs = 0;
    double at_step = NAN;
    for (unsigned step = 0; step < chart->step_count; step++) {
        double value = adx_chart_value(chart, claim->a, step, measure);
        value /= claim->kind == ADX_RATIO ? adx_chart_value(chart, claim->b, step, measure) : 1;
        finding.best_step = value < finding.least ? chart->steps[step] : finding.best_step;
        finding.least = fmin(finding.least, value);
        finding.most = fmax(finding.most, value);
        at_step = chart->steps[step] == claim->step ? value : at_step;
        logs += log(value);
        if (claim->step == 0 || claim->step == chart->steps[step])
            finding.incomplete = fmax(finding.incomplete, incomplete_behind(chart, claim, step));
    }
    finding.figure = claim->kind == ADX_GROWTH ? finding.most / adx_chart_value(chart, claim->a, 0, measure)
                     : claim->kind == ADX_BEST ? at_step / finding.least
                     : claim->step > 0         ? at_step
                                               : exp(logs / chart->step_count);
    if (claim->kind == ADX_BEST)
        finding.agrees = finding.figure <= 1;
    else
        finding.agrees = finding.figure >= claim->low / ADX_AGREEMENT && finding.figure <= claim->high * ADX_AGREEMENT;
    return finding;
}
