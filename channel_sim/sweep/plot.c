/* Draws one figure of a sweep along one of its axes, with a line for each combination of the others. */
#include "channel_sim/plots/gnuplot.h"
#include "channel_sim/sweep/sweep.h"
#include "platform/io/file.h"
#include "platform/text/text.h"

#include <errno.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

enum { LINES_MAX = 64, WIDE_SPAN = 8 };

static const char *name_of(const adx_sweep_axis *axis)
{
    return axis->option ? axis->option->name : "source";
}

/* It is NAN for a word. */
static double number_at(const adx_sweep_axis *axis, size_t step)
{
    char *end;
    double number = strtod(axis->values.items[step], &end);
    return axis->option && *end == 0 && isfinite(number) ? number : (double)NAN;
}

static bool is_numeric(const adx_sweep_axis *axis)
{
    for (size_t step = 0; step < axis->values.count; step++)
        if (isnan(number_at(axis, step)))
            return false;
    return true;
}

/* Numbers make a better axis than words or seeds, and many values a better one than few. */
static size_t merit_of(const adx_sweep_axis *axis)
{
    bool is_scale = axis->values.count > 1 && is_numeric(axis) && strcmp(name_of(axis), "seed") != 0;
    return axis->values.count + (is_scale ? ADX_SWEEP_POINTS_MAX : 0);
}

/* NULL if --plot-x names none. */
static const adx_sweep_axis *x_axis_of(const adx_sweep *sweep)
{
    const adx_sweep_axis *best = sweep->axes;
    for (const adx_sweep_axis *axis = sweep->axes; axis < sweep->axes + sweep->axis_count; axis++) {
        if (sweep->plot_x && strcmp(name_of(axis), sweep->plot_x) == 0)
            return axis;
        if (merit_of(axis) > merit_of(best))
            best = axis;
    }
    return sweep->plot_x ? NULL : best;
}

static int y_column_of(const adx_sweep *sweep)
{
    int mean = adx_sweep_column(sweep->plot_y, "_mean");
    return mean >= 0 ? mean : adx_sweep_column(sweep->plot_y, "");
}

/* NULL if the name has no known ending. */
static const char *terminal_for(const char *path)
{
    const char *ending = strrchr(path, '.');
    if (ending && strcasecmp(ending, ".svg") == 0)
        return "svg size 720,520 font 'sans-serif,13' background 'white'";
    if (ending && strcasecmp(ending, ".png") == 0)
        return "pngcairo size 900,650 font 'sans-serif,13'";
    if (ending && strcasecmp(ending, ".pdf") == 0)
        return "pdfcairo size 15cm,11cm";
    return NULL;
}

bool adx_sweep_check_plot(const adx_sweep *sweep, adx_fault *fault)
{
    const adx_sweep_axis *x = x_axis_of(sweep);
    if (!terminal_for(sweep->plot))
        return adx_usage_error(fault, "--plot %s: the name must end in .svg, .png or .pdf", sweep->plot);
    if (!x)
        return adx_usage_error(
            fault, "--plot-x: the sweep has no option \"%s\"; name one that it has, without dashes in front, or source",
            sweep->plot_x);
    if (y_column_of(sweep) < 0)
        return adx_usage_error(fault,
                               "--plot-y: there is no figure \"%s\"; there are tuning, latency, found, error_m_p50 and "
                               "the CSV's other figures",
                               sweep->plot_y);
    if (sweep->points / x->values.count > LINES_MAX)
        return adx_usage_error(
            fault, "--plot would draw %zu lines, and the limit is %d; plot a part of the sweep, with the same --out",
            sweep->points / x->values.count, LINES_MAX);
    return adx_gnuplot_require(fault);
}

static double x_at(const adx_sweep_axis *x, size_t step)
{
    return is_numeric(x) ? number_at(x, step) : (double)step;
}

static void write_x_axis(FILE *script, const adx_sweep_axis *x)
{
    double least = INFINITY;
    double most = -INFINITY;
    fprintf(script, "set xlabel '%s'\n", name_of(x));
    fputs("set xtics (", script);
    for (size_t step = 0; step < x->values.count; step++) {
        fputs(step ? ", " : "", script);
        adx_gnuplot_write_text(script, x->values.items[step]);
        fprintf(script, " %.17g", x_at(x, step));
        least = fmin(least, x_at(x, step));
        most = fmax(most, x_at(x, step));
    }
    fputs(")\n", script);
    double margin = is_numeric(x) && most > least ? (most - least) / 50 : 0.5;
    if (least > 0 && most >= WIDE_SPAN * least)
        fprintf(script, "set logscale x\nset xrange [%.17g:%.17g]\n", least / 1.05, most * 1.05);
    else
        fprintf(script, "set xrange [%.17g:%.17g]\n", least - margin, most + margin);
}

/* A line is known by its first point. Its data are named after that. Returns how many of its points have a row. */
static unsigned write_data(FILE *script, const adx_sweep *sweep, const adx_sweep_axis *x, uint32_t first)
{
    uint32_t stride = adx_sweep_stride(sweep, x);
    int value_column = y_column_of(sweep);
    int interval_column = adx_sweep_column(sweep->plot_y, "_ci95");
    unsigned count = 0;
    fprintf(script, "$line%u << END\n", first);
    for (uint32_t step = 0; step < x->values.count; step++) {
        adx_sim_options options;
        adx_fault fault;
        if (!adx_sweep_options_at(sweep, first + step * stride, &options, &fault))
            continue;
        const char *row = adx_sweep_find_row(sweep, &options);
        if (!row)
            continue;
        fprintf(script, "%.17g %.9g %.9g\n", x_at(x, step), adx_sweep_figure(row, value_column),
                adx_sweep_figure(row, interval_column));
        count++;
    }
    fputs("END\n", script);
    return count;
}

static void write_title(FILE *script, const adx_sweep *sweep, const adx_sweep_axis *x, uint32_t first)
{
    const char *separator = "";
    fputs("title ''", script);
    for (const adx_sweep_axis *axis = sweep->axes; axis < sweep->axes + sweep->axis_count; axis++) {
        if (axis == x || axis->values.count == 1)
            continue;
        fprintf(script, ".'%s%s '.", separator, name_of(axis));
        adx_gnuplot_write_text(script, axis->values.items[adx_sweep_step(sweep, axis, first)]);
        separator = ", ";
    }
}

/* Returns how many lines it has. */
static unsigned write_script(FILE *script, const adx_sweep *sweep)
{
    const adx_sweep_axis *x = x_axis_of(sweep);
    uint32_t firsts[LINES_MAX];
    unsigned lines = 0;
    fprintf(script, "set terminal %s noenhanced\n%s", terminal_for(sweep->plot), adx_gnuplot_style);
    fprintf(script, "set ylabel '%s'\n", sweep->plot_y); /* It has been checked to be a column's name. */
    fputs("set yrange [0:*]\nset offsets 0, 0, graph 0.05, 0\n", script);
    write_x_axis(script, x);
    for (uint32_t point = 0; point < sweep->points; point++)
        if (adx_sweep_step(sweep, x, point) == 0 && write_data(script, sweep, x, point) > 0)
            firsts[lines++] = point;
    fputs("plot", script);
    for (unsigned i = 0; i < lines; i++) {
        fprintf(script, "%s $line%u using 1:2:3 with yerrorbars lt %u pt %u ps 0.8 ", i ? "," : "", firsts[i], i + 1,
                4 + i % 10);
        write_title(script, sweep, x, firsts[i]);
        if (is_numeric(x))
            fprintf(script, ", $line%u using 1:2 smooth unique lt %u lw 2 notitle", firsts[i], i + 1);
    }
    fputc('\n', script);
    return lines;
}

static bool draw(const adx_sweep *sweep, FILE *script, adx_fault *fault)
{
    if (write_script(script, sweep) == 0)
        return adx_fault_set(fault, "--plot: this shard has no point to draw");
    FILE *out = fopen(sweep->plot, "w");
    if (!out)
        return adx_fault_set(fault, "--plot %s: %s", sweep->plot, strerror(errno));
    bool is_drawn = fseek(script, 0, SEEK_SET) == 0 && adx_gnuplot_run(".", script, out);
    fclose(out);
    return is_drawn || adx_fault_set(fault, "--plot %s: gnuplot failed", sweep->plot);
}

bool adx_sweep_plot(const adx_sweep *sweep, adx_fault *fault)
{
    if (sweep->out && adx_same_file(sweep->out, sweep->plot))
        return adx_fault_set(fault, "--plot %s would overwrite the sweep's rows", sweep->plot);
    FILE *script = tmpfile();
    if (!script)
        return adx_fault_set(fault, "--plot: there is no temporary file for its script: %s", strerror(errno));
    bool is_drawn = draw(sweep, script, fault);
    fclose(script);
    return is_drawn;
}
