#include "channel_sim/model/clients/run.h"
#include "channel_sim/verbs/remarks.h"
#include "channel_sim/verbs/verbs.h"
#include "platform/text/text.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>

typedef struct {
    adx_sim_options sim;
    bool json;
} options;

const adx_command adx_run_command = {
    "airdex-sim run",
    "simulate a station, a channel and many clients",
    "SOURCE [OPTION]...",
    "SOURCE is a feed, or N generated objects in a square of 50 km: uniform:N, skew:N or towns:N; or fleet:N, vehicles "
    "that turn, stop and report at an interval. Every answer is "
    "checked against brute force, and a wrong one makes the status 1. What clients show is also compared with where "
    "things really are.",
    "  airdex-sim run skew:100000 --knn 4 --index bgi --grid 64 --record 128\n"
    "  airdex-sim run towns:5000 --knn 4 --cycles 100 --client-agility 0.5 --object-agility 0.5 --loss 0.1\n"
    "  airdex-sim run towns:5000 --radius 500 --rate 1200 --drift 100 --radio cc1101 --json\n"
    "  airdex-sim run fleet:300 --index motion --rate 1200 --knn 4 --cycles 50 --places movers\n",
    (const adx_option_group[]){
        ADX_SIM_GROUPS,
        {"Output",
         (const adx_option[]){{"json", NULL, ADX_FLAG, offsetof(options, json), 0, 0, "one JSON object"}, {0}}, 0},
        {0}},
};

static void print_json(const adx_figures *f)
{
    printf("{\"index\": \"%s\", \"objects\": %" PRIu32 ", \"stations\": %" PRIu32 ", \"cycle_buckets\": %" PRIu64
           ", \"cycle_seconds\": %.9g, \"m\": %" PRIu32 ", \"answers\": %" PRIu64 ", \"wrong\": %" PRIu64
           ", \"incomplete\": %" PRIu64,
           f->index, f->objects, f->stations, f->cycle_buckets, f->cycle_s, f->copies, f->answers, f->wrong,
           f->incomplete);
    printf(", \"missing_positions\": %" PRIu64 ", \"missing_records\": %" PRIu64, f->missing_positions,
           f->missing_records);
    printf(", \"object_step_seconds\": %.9g, \"client_step_seconds\": %.9g", f->object_step_s, f->client_step_s);
    for (int i = 0; i < ADX_COVERED; i++) {
        const adx_summary *s = &f->measures[i];
        printf(", \"%s\": {\"mean\": %.8g, \"ci95\": %.4g, \"p50\": %.8g, \"p90\": %.8g, \"p99\": %.8g, \"max\": %.8g}",
               adx_measure_names[i], s->mean, s->ci95, s->p50, s->p90, s->p99, s->max);
    }
    for (int i = ADX_COVERED; i < ADX_MEASURES; i++) {
        const adx_summary *s = &f->measures[i];
        printf(", \"%s\": ", adx_measure_names[i]);
        if (s->count > 0)
            printf("{\"mean\": %.8g, \"ci95\": %.4g, \"count\": %" PRIu64 "}", s->mean, s->ci95, s->count);
        else
            fputs("null", stdout);
    }
    printf(", \"battery_days\": %.6g}\n", f->battery_days);
}

static void print_shares(const adx_figures *f)
{
    static const char *const words[] = {"results were within their uncertainty", "encounters were warned of",
                                        "warnings were false alarms"};
    for (int i = ADX_COVERED; i < ADX_MEASURES; i++) {
        const adx_summary *s = &f->measures[i];
        if (s->count > 0)
            printf("%.2f (+/- %.2f) of %" PRIu64 " %s\n", s->mean, s->ci95, s->count, words[i - ADX_COVERED]);
    }
}

static void print_table(const adx_figures *f, const adx_sim_options *o)
{
    printf("%s: %" PRIu32 " objects, a cycle of %" PRIu64 " buckets (%.4g s), m = %" PRIu32 "\n", f->index, f->objects,
           f->cycle_buckets, f->cycle_s, f->copies);
    if (f->object_step_s > 0 || f->client_step_s > 0)
        printf("in a cycle, objects move for %.4g s and clients for %.4g s\n", f->object_step_s, f->client_step_s);
    printf("%" PRIu64 " answers, %" PRIu64 " wrong, %" PRIu64 " incomplete", f->answers, f->wrong, f->incomplete);
    if (f->incomplete > 0)
        printf(" (%" PRIu64 " lack positions, %" PRIu64 " lack records)", f->missing_positions, f->missing_records);
    puts("\n");
    printf("%-13s %10s %9s %9s %9s %9s %9s\n", "", "mean", "+/- 95%", "p50", "p90", "p99", "max");
    for (int i = 0; i < ADX_COVERED; i++) {
        const adx_summary *s = &f->measures[i];
        if (i < ADX_FOUND || s->count > 0)
            printf("%-13s %10.2f %9.2f %9.6g %9.6g %9.6g %9.6g\n", adx_measure_names[i], s->mean, s->ci95, s->p50,
                   s->p90, s->p99, s->max);
    }
    print_shares(f);
    printf("\nthe radio alone drains %g mAh in %.0f days, at one answer ", o->radio.battery_mah, f->battery_days);
    if (o->cycles && o->query_spec.every_s <= f->cycle_s)
        puts("a cycle");
    else
        printf("every %g s\n", o->cycles ? o->query_spec.every_s : o->radio.interval_s);
}

bool adx_verb_run(int argc, char **argv, adx_fault *fault)
{
    options o = {.sim = adx_sim_defaults()};
    adx_arguments arguments;
    if (!adx_arguments_read(&adx_run_command, argc, argv, true, &arguments, fault))
        return false;
    adx_progress progress = {.what = "simulating"};
    adx_figures figures;
    if (!adx_arguments_apply(&adx_run_command, &arguments, &o, fault))
        return false;
    o.sim.source = arguments.operand;
    if (!adx_sim_options_check(&o.sim, fault))
        return adx_blame_usage(fault);
    adx_remark_on_options(&o.sim, &arguments);
    bool simulated = adx_simulate(&o.sim, &progress, &figures, fault);
    adx_progress_end(&progress);
    if (!simulated)
        return false;
    unsigned remarks = 0;
    adx_remark_on_run(&o.sim, &figures, &remarks);
    if (o.json)
        print_json(&figures);
    else
        print_table(&figures, &o.sim);
    return adx_flush_stdout(fault) && adx_check_none_wrong(figures.wrong, fault);
}
