/* The combinations of a sweep's values. */
#include "channel_sim/sweep/sweep.h"
#include "index_formats/air/numbers/invariant.h"
#include "platform/text/text.h"

#include <string.h>
#include <unistd.h>

static void add_values(adx_sweep *sweep, const adx_option *option, const char *value, bool is_list)
{
    adx_sweep_axis *axis = sweep->axes;
    while (axis < sweep->axes + sweep->axis_count && axis->option != option)
        axis++;
    ADX_ASSERT(axis < sweep->axes + ADX_SWEEP_AXES_MAX); /* There are fewer options than that. */
    if (axis == sweep->axes + sweep->axis_count)
        sweep->axis_count++;
    axis->option = option;
    if (!is_list) {
        adx_list_add(&axis->values, value);
        return;
    }
    char *list = adx_keep(adx_copy_text(value));
    for (const char *item; (item = adx_next_item(&list));)
        adx_list_add(&axis->values, item);
}

static bool can_be_swept(const adx_sweep *sweep, const adx_option *option)
{
    for (const adx_option *own = sweep->command->groups->options; own->name; own++)
        if (option == own)
            return false;
    return option->kind != ADX_LIST && strcmp(option->name, "threads") != 0;
}

static bool holds_commas(const adx_option *option)
{
    const char *value = option->value;
    return value && (strchr(value, ',') || strcmp(value, "BOX") == 0 || strcmp(value, "FILE") == 0);
}

bool adx_sweep_read_axes(adx_sweep *sweep, const adx_arguments *arguments, adx_fault *fault)
{
    if (!arguments->operand)
        return adx_usage_error(fault, "there is no SOURCE: give a feed, uniform:N, skew:N, towns:N or fleet:N");
    add_values(sweep, NULL, arguments->operand, access(arguments->operand, F_OK) != 0);
    for (size_t i = 0; i < arguments->count; i++) {
        const adx_setting *setting = &arguments->settings[i];
        if (can_be_swept(sweep, setting->option))
            add_values(sweep, setting->option, setting->value, !holds_commas(setting->option));
        else if (!adx_option_set(sweep->command, setting->option, setting->value, sweep, fault))
            return adx_blame_usage(fault);
    }
    sweep->points = 1;
    for (size_t i = 0; i < sweep->axis_count; i++) {
        if (sweep->axes[i].values.count > ADX_SWEEP_POINTS_MAX / sweep->points)
            return adx_usage_error(fault, "the sweep has more points than the limit of 1,000,000");
        sweep->points *= (uint32_t)sweep->axes[i].values.count;
    }
    return true;
}

uint32_t adx_sweep_stride(const adx_sweep *sweep, const adx_sweep_axis *axis)
{
    uint32_t stride = 1;
    for (const adx_sweep_axis *faster = axis + 1; faster < sweep->axes + sweep->axis_count; faster++)
        stride *= (uint32_t)faster->values.count;
    return stride;
}

uint32_t adx_sweep_step(const adx_sweep *sweep, const adx_sweep_axis *axis, uint32_t point)
{
    return point / adx_sweep_stride(sweep, axis) % (uint32_t)axis->values.count;
}

bool adx_sweep_options_at(const adx_sweep *sweep, uint32_t point, adx_sim_options *options, adx_fault *fault)
{
    *options = sweep->fixed;
    for (const adx_sweep_axis *axis = sweep->axes; axis < sweep->axes + sweep->axis_count; axis++) {
        const char *value = axis->values.items[adx_sweep_step(sweep, axis, point)];
        if (!axis->option)
            options->source = value;
        else if (!adx_option_set(&adx_sim_command, axis->option, value, options, fault))
            return adx_blame_usage(fault);
    }
    if (!adx_sim_options_check(options, fault))
        return adx_blame_usage(fault);
    /* A row names the defaults too. */
    if (!options->station.index)
        options->station.index = adx_formats[0].reader->name;
    adx_timing_options *timing = &options->station.timing;
    timing->bucket = adx_timing_bucket(timing);
    if (!timing->lora && timing->rate == 0)
        timing->rate = ADX_DEFAULT_RATE;
    return true;
}
