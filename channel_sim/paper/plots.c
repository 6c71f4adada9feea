/* A chart's CSV file, its gnuplot script and its SVG. No text of the user's goes into a script. */
#include "channel_sim/paper/paper.h"
#include "platform/text/text.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <limits.h>
#include <spawn.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

FILE *adx_paper_create(const adx_paper *paper, const char *name, const char *suffix, adx_fault *fault)
{
    char path[PATH_MAX + 64];
    snprintf(path, sizeof path, "%s/%s.%s", paper->out, name, suffix);
    FILE *file = fopen(path, "w");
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

static bool run_gnuplot(const char *folder, char *argument)
{
    posix_spawn_file_actions_t actions;
    pid_t child;
    int status = 1;
    posix_spawn_file_actions_init(&actions);
    posix_spawn_file_actions_addchdir_np(&actions, folder);
    posix_spawn_file_actions_addopen(&actions, STDOUT_FILENO, "/dev/null", O_WRONLY, 0);
    if (posix_spawnp(&child, "gnuplot", &actions, NULL, (char *[]){"gnuplot", argument, NULL}, environ) == 0)
        waitpid(child, &status, 0);
    posix_spawn_file_actions_destroy(&actions);
    return status == 0;
}

bool adx_require_gnuplot(adx_fault *fault)
{
    if (!run_gnuplot(".", "--version"))
        return adx_fault_set(fault, "the plots need gnuplot; on Debian, install gnuplot-nox");
    return true;
}

static void write_rows(FILE *out, const adx_chart *chart)
{
    fputs("x,value,series,objects,cycle_buckets,cycle_seconds,answers,wrong,incomplete", out);
    for (int measure = ADX_TUNING; measure <= ADX_LATENCY; measure++)
        fprintf(out, ",%s,%s_ci95", adx_measure_names[measure], adx_measure_names[measure]);
    fputs(",command\n", out);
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
            fputc('\n', out);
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

static void write_script(FILE *out, const adx_chart *chart)
{
    const adx_plot *plot = chart->plot;
    bool seconds = plot->measure == ADX_CYCLE_SECONDS;
    fprintf(out,
            "set terminal svg size 480,360 font 'sans-serif,13' background 'white' noenhanced\n"
            "set encoding utf8\nset output '%s.svg'\nset datafile separator ','\n"
            "set title '%s'\nset xlabel \"%s\"\nset ylabel '%s, %s'\n"
            "set key below Left reverse samplen 2.5\nset border 3\nset tics nomirror\n"
            "set grid ytics lc rgb '#dddddd' lt 1\n%s%s",
            chart->name, plot->title, plot->axis->label, seconds ? "cycle" : adx_measure_names[plot->measure],
            seconds ? "seconds" : "buckets", plot->axis->logarithmic ? "set logscale x 2\n" : "",
            spans_widely(chart) ? "set logscale y\n" : "set yrange [0:*]\n");
    fprintf(out, "set xrange [%g:%g]\nset xtics (", chart->steps[0], chart->steps[chart->step_count - 1] * 1.001);
    for (unsigned step = 0; step < chart->step_count; step++)
        fprintf(out, "%s%g", step ? ", " : "", chart->steps[step]);
    fputs(")\nplot", out);
    for (unsigned i = 0; i < chart->series_count; i++)
        fprintf(out,
                "%s '%s.csv' skip 1 every ::%u::%u using 1:2 with linespoints lw 2 pt %u ps 0.7 dt %d lc rgb '%s' "
                "title '%s'",
                i ? ", \\\n    " : "", chart->name, i * chart->step_count, (i + 1) * chart->step_count - 1, 5 + 2 * i,
                1 + plot->series[i].dashed, plot->series[i].colour, plot->series[i].name);
    fputc('\n', out);
}

bool adx_write_chart(const adx_paper *paper, const adx_chart *chart, adx_fault *fault)
{
    char script[64];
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
    if (!adx_paper_close(paper, out, fault))
        return false;
    snprintf(script, sizeof script, "%s.gp", chart->name);
    if (!run_gnuplot(paper->out, script))
        return adx_fault_set(fault, "gnuplot failed on %s/%s", paper->out, script);
    return true;
}
