/* A sweep: its points, its rows of CSV and its plot. */
#ifndef ADX_SWEEP_H
#define ADX_SWEEP_H

#include "channel_sim/model/clients/figures.h"

#include <stdio.h>

enum { ADX_SWEEP_POINTS_MAX = 1000000, ADX_SWEEP_AXES_MAX = 256 };

typedef struct {
    const adx_option *option; /* NULL stands for the source. */
    adx_list values;
} adx_sweep_axis;

typedef struct {
    adx_sim_options fixed;
    const char *out, *shard, *plot, *plot_x, *plot_y;

    const adx_command *command; /* Its first group has the sweep's own options, and the rest are the simulation's. */
    adx_sweep_axis axes[ADX_SWEEP_AXES_MAX];
    size_t axis_count;
    uint32_t points;
    FILE *file;
    bool is_resumed; /* The file was there before. */
    adx_buffer rows; /* The file's text, which ends in a NUL. */
} adx_sweep;

/* points.c */

bool adx_sweep_read_axes(adx_sweep *sweep, const adx_arguments *arguments, adx_fault *fault);
/* How many points lie between one value of an axis and its next. */
uint32_t adx_sweep_stride(const adx_sweep *sweep, const adx_sweep_axis *axis);
/* Which of an axis's values a point has. The last axis varies fastest. */
uint32_t adx_sweep_step(const adx_sweep *sweep, const adx_sweep_axis *axis, uint32_t point);
bool adx_sweep_options_at(const adx_sweep *sweep, uint32_t point, adx_sim_options *options, adx_fault *fault);

/* rows.c */

/* Takes up the rows that --out has. One that an interruption cut short is dropped. */
bool adx_sweep_open(adx_sweep *sweep, adx_fault *fault);
bool adx_sweep_add_row(adx_sweep *sweep, uint32_t point, const adx_sim_options *options, const adx_figures *figures,
                       adx_fault *fault);
/* The figures of the row with these options, under any point's number; NULL if there is none. */
const char *adx_sweep_find_row(const adx_sweep *sweep, const adx_sim_options *options);
/* The place among the figures of the column whose name is these two texts joined, or -1. */
int adx_sweep_column(const char *name, const char *suffix);
/* It is 0 for the column -1. */
double adx_sweep_figure(const char *figures, int column);

/* plot.c */

/* Refuses a plot that cannot be drawn, before any work. */
bool adx_sweep_check_plot(const adx_sweep *sweep, adx_fault *fault);
bool adx_sweep_plot(const adx_sweep *sweep, adx_fault *fault);

#endif
