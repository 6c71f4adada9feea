/* The objects that were near the client, by their trails. */
#include "client_sdk/listener/session.h"
#include "index_formats/air/geometry/trail.h"

#include <math.h>

static const char *check(const adx_query_spec *spec)
{
    if (spec->timeline && spec->knn != 1)
        return "--timeline goes with --knn 1, and with one of --past and --ahead";
    return spec->knn || spec->radius_m >= 0 ? NULL : "--past goes with --knn or --radius";
}

static size_t memory(const adx_query_spec *spec, uint32_t max_results)
{
    (void)spec;
    return AIRDEX_PAST_SIZE(max_results);
}

static airdex_status add(const adx_query_spec *spec, adx_session *session)
{
    session->past = (airdex_past){.past_s = spec->as.past.seconds, .timeline = spec->timeline};
    return airdex_query_past(session->legs[0], &session->past);
}

static void add_figures(const airdex_query *query, const airdex_result *result, const adx_figure_sink *figures)
{
    airdex_encounter encounter;
    if (!airdex_query_encounter(query, result, &encounter))
        return;
    adx_figure(figures, "closest", "%.3f", encounter.closest_m);
    adx_figure(figures, "closest_at", "%.3f", encounter.closest_at_s);
    if (encounter.error_m > 0)
        adx_figure(figures, "error", "%.3f", encounter.error_m);
    adx_figure_words(figures, "closest %.0f +/- %.0f m, %.0f s ago", encounter.closest_m, ceil(encounter.error_m),
                     fabs(encounter.closest_at_s));
}

const adx_option adx_options_of_past[] = {
    {"past", "SECONDS", ADX_REAL, ADX_KIND_VALUE(past.seconds), 0.001, ADX_TRAIL_S_MAX,
     "motion: with --knn or --radius, go by the least distance over so long; the station needs --trail"},
    {0},
};

const adx_query_kind adx_kind_past = {
    .options = adx_options_of_past,
    .option = "past",
    .goes_with = "knn radius timeline category ignore every budget",
    .check = check,
    .need = ADX_NEEDS_MOVING,
    .station_options = "--index motion and a --trail at least as long",
    .memory = memory,
    .add = add,
    .figures = add_figures,
    .judge = ADX_JUDGE_PAST,
};
