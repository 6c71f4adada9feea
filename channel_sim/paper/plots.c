/* A chart's CSV file, its gnuplot script and its SVG. No text of the user's goes into a script. */
#include "channel_sim/paper/paper.h"
#include "channel_sim/plots/gnuplot.h"
#include "index_formats/air/numbers/invariant.h"
#include "platform/text/text.h"

#include <errno.h>
#include <inttypes.h>
#include <limits.h>
#include <string.h>

enum { INTERVAL_COLUMN = 17 }; /* It is the CSV file's value_ci95, counted from 1. */

FILE *adx_paper_create(const adx_paper *paper, const char *name, const char *suffix, adx_fault *fault)
{
    char path[PATH_MAX + 64];
    snprintf(path, sizeof path, "%s/%s.%s", paper->out, name, suffix);
    FILE *file = fopen(path, "w+");
    if (!file)
        adx_fault_set(fault, "cannot write %s: %s", path, strerror(errno));
    return file;
}

bool adx_paper_close(const adx_paper *paper, FILE *file, adx_fault *fault)
{
    if (ferror(file) | fclose(file))
        return adx_fault_set(fault, "cannot write to %s: %s", paper->out, strerror(errno));
    return true;
}

static void write_rows(FILE *out, const adx_chart *chart)
{
    fputs("x,value,series,objects,cycle_buckets,cycle_seconds,answers,wrong,incomplete", out);
    for (int measure = ADX_TUNING; measure <= ADX_LATENCY; measure++)
        fprintf(out, ",%s,%s_ci95", adx_measure_names[measure], adx_measure_names[measure]);
    fputs(",command,value_ci95,missing_positions,missing_records\n", out);
    for (unsigned series = 0; series < chart->series_count; series++) {
        for (unsigned step = 0; step < chart->step_count; step++) {
            const adx_figures *f = &chart->trials[series][step]->figures;
            fprintf(out, "%g,%.6g,", chart->steps[step], adx_chart_value(chart, series, step, chart->plot->measure));
            adx_write_csv(out, chart->plot->series[series].name);
            fprintf(out, ",%" PRIu32 ",%" PRIu64 ",%.6g,%" PRIu64 ",%" PRIu64 ",%" PRIu64, f->objects, f->cycle_buckets,
                    f->cycle_s, f->answers, f->wrong, f->incomplete);
            for (int measure = ADX_TUNING; measure <= ADX_LATENCY; measure++)
                fprintf(out, ",%.6g,%.3g", f->measures[measure].mean, f->measures[measure].ci95);
            fputc(',', out);
            adx_write_csv(out, chart->trials[series][step]->command);
            fprintf(out, ",%.3g,%" PRIu64 ",%" PRIu64 "\n", adx_chart_interval(chart, series, step),
                    f->missing_positions, f->missing_records);
        }
    }
}

/* Where the lines lie far apart, the lowest could not be read on a linear scale. */
static bool spans_widely(const adx_chart *chart)
{
    double least = 1e300;
    double most = 0;
    for (unsigned series = 0; series < chart->series_count; series++) {
        for (unsigned step = 0; step < chart->step_count; step++) {
            least = ADX_MIN(least, adx_chart_value(chart, series, step, chart->plot->measure));
            most = ADX_MAX(most, adx_chart_value(chart, series, step, chart->plot->measure));
        }
    }
    return least > 0 && most > 25 * least;
}

static const char *label_of(int measure)
{
    static const char *const labels[] = {
        [ADX_TUNING] = "tuning, buckets",
        [ADX_INDEX_TUNING] = "index_tuning, buckets",
        [ADX_LATENCY] = "latency, buckets",
        [ADX_FOUND] = "share of the true nearest found",
        [ADX_ERROR] = "mean error, metres",
        [ADX_CYCLE_SECONDS] = "cycle, seconds",
        [ADX_COMPLETE] = "share of answers complete",
    };
    ADX_ASSERT(labels[measure]);
    return labels[measure];
}

static void write_axes(FILE *out, const adx_chart *chart)
{
    const adx_plot *plot = chart->plot;
    fprintf(out, "set xlabel \"%s\"\n", plot->axis->label);
    fprintf(out, "set ylabel '%s'\n", label_of(plot->measure));
    if (plot->axis->logarithmic)
        fputs("set logscale x 2\n", out);
    if (plot->measure == ADX_FOUND || plot->measure == ADX_COMPLETE)
        fputs("set yrange [0:1.02]\n", out);
    else
        fputs(spans_widely(chart) ? "set logscale y\n" : "set yrange [0:*]\n", out);
    fprintf(out, "set xrange [%g:%g]\n", chart->steps[0], chart->steps[chart->step_count - 1] * 1.001);
    fputs("set xtics (", out);
    for (unsigned step = 0; step < chart->step_count; step++)
        fprintf(out, "%s%g", step ? ", " : "", chart->steps[step]);
    fputs(")\n", out);
}

/* Names the rows of the CSV file that are one series. */
static void write_source(FILE *out, const adx_chart *chart, unsigned series)
{
    fprintf(out, "'%s.csv' skip 1 every ::%u::%u", chart->name, series * chart->step_count,
            (series + 1) * chart->step_count - 1);
}

static void write_script(FILE *out, const adx_chart *chart)
{
    fputs("set terminal svg size 480,400 font 'sans-serif,13' background 'white' noenhanced\n", out);
    fputs(adx_gnuplot_style, out);
    fprintf(out, "set output '%s.svg'\n", chart->name);
    fputs("set datafile separator ','\n", out);
    fprintf(out, "set title '(%c) %s'\n", chart->letter, chart->plot->title);
    write_axes(out, chart);
    /* An interval blanks out what is behind its point, so the lines come last. */
    fputs("plot ", out);
    for (unsigned i = 0; i < chart->series_count; i++) {
        write_source(out, chart, i);
        fprintf(out, " using 1:2:%d with yerrorbars pt 0 lc rgb '%s' notitle, \\\n     ", INTERVAL_COLUMN,
                chart->plot->series[i].colour);
    }
    for (unsigned i = 0; i < chart->series_count; i++) {
        const adx_series *series = &chart->plot->series[i];
        fputs(i ? ", \\\n     " : "", out);
        write_source(out, chart, i);
        fprintf(out, " using 1:2 with linespoints lw 2 pt %u ps 0.6 dt %d lc rgb '%s' title '%s'", 5 + 2 * i,
                1 + series->dashed, series->colour, series->name);
    }
    fputc('\n', out);
}

bool adx_write_chart(const adx_paper *paper, const adx_chart *chart, adx_fault *fault)
{
    FILE *out = adx_paper_create(paper, chart->name, "csv", fault);
    if (!out)
        return false;
    write_rows(out, chart);
    if (!adx_paper_close(paper, out, fault))
        return false;
    out = adx_paper_create(paper, chart->name, "gp", fault);
    if (!out)
        return false;
    write_script(out, chart);
    bool is_drawn = fseek(out, 0, SEEK_SET) == 0 && adx_gnuplot_run(paper->out, out, NULL);
    if (!adx_paper_close(paper, out, fault))
        return false;
    if (!is_drawn)
        return adx_fault_set(fault, "gnuplot failed on %s/%s.gp", paper->out, chart->name);
    return true;
}
