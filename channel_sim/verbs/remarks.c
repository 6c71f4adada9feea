#include "channel_sim/verbs/remarks.h"

#include <math.h>
#include <string.h>

#define CLOCKS_AGREE 0.1

enum { ON_CLOCKS = 1, ON_BEGIN = 2, ON_PLAYING = 4, ON_END = 8, ON_CATEGORIES = 16 };

/* Whether a remark is yet to be made. From then on, it is not. */
static bool is_new(unsigned *made, unsigned remark)
{
    bool was_made = *made & remark;
    *made |= remark;
    return !was_made;
}

void adx_remark_on_options(const adx_sim_options *options, const adx_arguments *arguments)
{
    for (const adx_setting *setting = arguments->settings; setting < arguments->settings + arguments->count; setting++)
        if (adx_sim_ignores(options, setting->option))
            adx_log("warning: --%s is ignored: %s", setting->option->name, adx_sim_ignores(options, setting->option));
}

static bool differ(double a_s, double b_s)
{
    return a_s > 0 && b_s > 0 && fabs(a_s - b_s) > CLOCKS_AGREE * fmax(a_s, b_s);
}

/* At the default rate, the air's time stands for no real channel's, so only a rate that was chosen is compared. */
static void remark_on_clocks(const adx_sim_options *options, const adx_figures *f, unsigned *made)
{
    bool is_off_air = differ(f->cycle_s, f->object_step_s) || differ(f->cycle_s, f->client_step_s);
    bool do_differ = differ(f->object_step_s, f->client_step_s) || (is_off_air && adx_sim_has_own_rate(options));
    if (do_differ && is_new(made, ON_CLOCKS))
        adx_log(
            "warning: the clocks differ: a cycle is on air for %.3g s, and in it objects move for %.3g s and clients "
            "for %.3g s; --step air makes them one",
            f->cycle_s, f->object_step_s, f->client_step_s);
}

static void remark_on_trace(const adx_sim_options *options, const adx_figures *f, unsigned *made)
{
    char times[2][32];
    if (options->station.begin && !f->has_dates && !adx_is_workload(options->source) && is_new(made, ON_BEGIN))
        adx_log("warning: --begin is ignored: %s has no times", options->source);
    if (f->end_ms == 0)
        return;
    if (is_new(made, ON_PLAYING))
        adx_log("%s: %s %s to %s (%.4g s)%s", options->source, options->cycles ? "played" : "snapshots are spread from",
                adx_format_time(f->begin_ms, times[0]), adx_format_time(f->end_ms, times[1]),
                (double)(f->end_ms - f->begin_ms) / 1e3,
                options->station.begin ? "" : "; it starts where the fleet is out, and --begin chooses another time");
    if (f->beyond_end_s > 0 && is_new(made, ON_END))
        adx_log("warning: the run went on for %.4g s past the end of the trace, with its objects standing still; give "
                "fewer --cycles, or --begin earlier",
                f->beyond_end_s);
}

void adx_remark_on_run(const adx_sim_options *options, const adx_figures *figures, unsigned *made)
{
    const char *list = adx_query_spec_categories(&options->query_spec);
    remark_on_trace(options, figures, made);
    remark_on_clocks(options, figures, made);
    if (figures->absent_categories == 0 || !is_new(made, ON_CATEGORIES))
        return;
    for (unsigned i = 0; list && !options->separate; i++, list = strchr(list, ',') ? strchr(list, ',') + 1 : NULL)
        if (figures->absent_categories >> i & 1)
            adx_log("warning: the category \"%.*s\" is not on air", (int)strcspn(list, ","), list);
}
