/* The objects that will come near the client. */
#include "client_sdk/listener/session.h"
#include "client_sdk/questions/alarm.h"
#include "index_formats/air/geometry/movement.h"

#include <math.h>

const char *adx_check_own_way(const adx_query_spec *spec)
{
    if (spec->ahead_s < 0 || spec->ahead_s * 1e3 > ADX_AHEAD_MS_MAX)
        return "--approach needs --ahead SECONDS; for it and for --timeline, that is at most 3600";
    bool stands_still = spec->own_speed_m_s == 0;
    if (!stands_still && (spec->own_speed_m_s > 0) != (spec->own_course >= 0))
        return "--speed and --course go together";
    return NULL;
}

static void shape(const adx_query_spec *spec, airdex_query_options *options)
{
    options->kind = AIRDEX_RADIUS;
    options->size_m = spec->as.approach.within_m;
}

airdex_status adx_add_approach(const adx_query_spec *spec, adx_session *session)
{
    session->approach = (airdex_approach){spec->ahead_s, fmax(spec->own_speed_m_s, 0), fmax(spec->own_course, 0)};
    if (spec->kind != &adx_kind_approach)
        return airdex_query_timeline(session->legs[0], &session->approach, session->position_is_current);
    airdex_alarm alarm = {.cautious = spec->as.approach.is_cautious,
                          .soonest_first = spec->as.approach.is_soonest_first,
                          .position_is_current = session->position_is_current};
    return airdex_query_alarm(session->legs[0], &session->approach, &alarm);
}

void adx_approach_figures(const airdex_query *query, const airdex_result *result, const adx_figure_sink *figures)
{
    airdex_encounter encounter;
    if (!airdex_query_encounter(query, result, &encounter))
        return;
    adx_figure(figures, "closest", "%.3f", encounter.closest_m);
    adx_figure(figures, "closest_at", "%.3f", encounter.closest_at_s);
    adx_figure_words(figures, "closest %.0f m, in %.0f s", encounter.closest_m, encounter.closest_at_s);
}

static void add_figures(const airdex_query *query, const airdex_result *result, const adx_figure_sink *figures)
{
    bool is_only_possible = airdex_query_is_only_possible(query, result);
    adx_approach_figures(query, result, figures);
    if (adx_alarm_is_cautious(query))
        adx_figure(figures, "possible", "%s", is_only_possible ? "true" : "false");
    if (is_only_possible)
        adx_figure_words(figures, "may come nearer");
}

const adx_option adx_options_of_approach[] = {
    {"approach", "M", ADX_REAL, ADX_KIND_VALUE(approach.within_m), 0, 1e9,
     "motion: all that will come within so many metres in --ahead seconds"},
    {"cautious", NULL, ADX_FLAG, ADX_KIND_VALUE(approach.is_cautious), 0, 0,
     "with --approach: also all that may come so near, given their uncertainty"},
    {"soonest", NULL, ADX_FLAG, ADX_KIND_VALUE(approach.is_soonest_first), 0, 0,
     "with --approach: the soonest first, and not the closest"},
    {0},
};

const adx_query_kind adx_kind_approach = {
    .options = adx_options_of_approach,
    .option = "approach",
    .goes_with = "ahead speed course category ignore every budget at wait-details",
    .check = adx_check_own_way,
    .need = ADX_NEEDS_MOVING,
    .station_options = "--index motion",
    .shape = shape,
    .add = adx_add_approach,
    .figures = add_figures,
    .judge = ADX_JUDGE_APPROACH,
};
