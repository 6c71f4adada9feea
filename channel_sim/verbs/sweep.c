#include "channel_sim/sweep/sweep.h"
#include "channel_sim/model/clients/run.h"
#include "channel_sim/verbs/remarks.h"
#include "channel_sim/verbs/verbs.h"

#include <inttypes.h>
#include <stdlib.h>

#define AT(member) offsetof(adx_sweep, member)

static const adx_option own_options[] = {
    {"out", "FILE", ADX_TEXT, AT(out), 0, 0,
     "add the rows to this file, and skip the points that it has (default: standard output)"},
    {"shard", "I/N", ADX_TEXT, AT(shard), 0, 0, "do only the I-th of N shares; I may count from 0 or from 1"},
    {"plot", "FILE", ADX_TEXT, AT(plot), 0, 0, "draw the sweep as .svg, .png or .pdf, through gnuplot"},
    {"plot-x", "OPTION", ADX_TEXT, AT(plot_x), 0, 0,
     "along this option, or source (default: the number with most values)"},
    {"plot-y", "FIGURE", ADX_TEXT, AT(plot_y), 0, 0,
     "a measure, with its interval, or any column of figures (default tuning)"},
    {0},
};

static const adx_command command = {
    "airdex-sim sweep",
    "simulate every combination of some values",
    "SOURCE[,SOURCE]... [OPTION]...",
    "Takes the options of airdex-sim run, and writes one CSV row a point, with every parameter. Give a list of values "
    "with commas, or by repeating the option; only repeating works for values that hold commas, such as --category. "
    "A flag is swept as --recompute=no,yes.",
    "  airdex-sim sweep skew:10000,skew:100000 --knn 1,4,16 --index bgi,pack --out knn.csv --plot knn.svg\n"
    "  parallel airdex-sim sweep towns:5000 --knn 4 --loss 0,0.1,0.2 --seed 1,2,3 --shard {}/4 --out part{}.csv ::: 1 "
    "2 3 4\n",
    (const adx_option_group[]){{"The sweep", own_options, 0}, ADX_SIM_GROUPS, {0}},
};

/* It does every point whose number leaves `first` when divided by `count`. */
typedef struct {
    uint32_t first, count;
} shard;

static bool read_shard(const char *text, shard *share, adx_fault *fault)
{
    char *slash;
    char *end = NULL;
    unsigned long number = strtoul(text, &slash, 10);
    unsigned long count = *slash == '/' ? strtoul(slash + 1, &end, 10) : 0;
    if (slash == text || !end || *end || count == 0 || count > ADX_SWEEP_POINTS_MAX || number > count)
        return adx_usage_error(fault, "--shard takes I/N, with I no more than N, not \"%s\"", text);
    *share = (shard){(uint32_t)((number + count - 1) % count), (uint32_t)count};
    return true;
}

/* Refuses a wrong point before any work, and warns of each option that has an effect at no point. */
static bool check_points(const adx_sweep *sweep, adx_fault *fault)
{
    bool has_effect[ADX_SWEEP_AXES_MAX] = {0};
    adx_sim_options options = sweep->fixed;
    for (uint32_t point = 0; point < sweep->points; point++) {
        if (!adx_sweep_options_at(sweep, point, &options, fault))
            return false;
        for (size_t i = 1; i < sweep->axis_count; i++)
            has_effect[i] = has_effect[i] || !adx_sim_ignores(&options, sweep->axes[i].option);
    }
    for (size_t i = 1; i < sweep->axis_count; i++)
        if (!has_effect[i])
            adx_log("warning: --%s is ignored: %s", sweep->axes[i].option->name,
                    adx_sim_ignores(&options, sweep->axes[i].option));
    return true;
}

/* It counts the wrong answers, also of the points that were done before. */
static bool run_points(adx_sweep *sweep, shard share, uint64_t *wrong, adx_fault *fault)
{
    adx_progress progress = {.what = "sweeping"};
    unsigned remarks = 0;
    for (uint32_t point = share.first; point < sweep->points; point += share.count) {
        adx_sim_options options;
        adx_figures figures;
        if (!adx_sweep_options_at(sweep, point, &options, fault))
            return false;
        const char *row = sweep->is_resumed ? adx_sweep_find_row(sweep, &options) : NULL;
        if (row) {
            *wrong += (uint64_t)adx_sweep_figure(row, adx_sweep_column("wrong", ""));
            continue;
        }
        options.quiet = point != share.first;
        adx_progress_show(&progress, (double)point / sweep->points);
        bool is_simulated = adx_simulate(&options, NULL, &figures, fault);
        adx_progress_end(&progress);
        if (!is_simulated)
            return adx_fault_set(fault, "point %" PRIu32 ": %s", point, fault->text);
        adx_remark_on_run(&options, &figures, &remarks);
        if (!adx_sweep_add_row(sweep, point, &options, &figures, fault))
            return false;
        *wrong += figures.wrong;
    }
    return true;
}

bool adx_verb_sweep(int argc, char **argv, adx_fault *fault)
{
    static adx_sweep sweep;
    adx_arguments arguments;
    shard share = {0, 1};
    uint64_t wrong = 0;
    sweep = (adx_sweep){.fixed = adx_sim_defaults(), .command = &command, .plot_y = "tuning"};
    if (!adx_arguments_read(&command, argc, argv, true, &arguments, fault))
        return false;
    if (!adx_sweep_read_axes(&sweep, &arguments, fault))
        return false;
    if (sweep.shard && !read_shard(sweep.shard, &share, fault))
        return false;
    if (!sweep.plot && (sweep.plot_x || adx_arguments_have(&arguments, "plot-y")))
        return adx_usage_error(fault, "--plot-x and --plot-y go with --plot");
    if (sweep.plot && !adx_sweep_check_plot(&sweep, fault))
        return false;
    if (!check_points(&sweep, fault))
        return false;
    if (!adx_sweep_open(&sweep, fault))
        return false;
    if (!run_points(&sweep, share, &wrong, fault))
        return false;
    if (sweep.plot && !adx_sweep_plot(&sweep, fault))
        return false;
    return adx_check_none_wrong(wrong, fault);
}
