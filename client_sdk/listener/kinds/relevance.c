/* The reports that are most worth going to, by their age and their distance. */
#include "client_sdk/listener/session.h"

static const char *check(const adx_query_spec *spec)
{
    bool is_whole = spec->knn && spec->as.relevance.travel_speed_m_s >= 0;
    return is_whole ? NULL : "--lifetime, --travel-speed and --knn go together";
}

static airdex_status add(const adx_query_spec *spec, adx_session *session)
{
    return airdex_query_rank_by_relevance(session->legs[0], spec->as.relevance.lifetime_s,
                                          spec->as.relevance.travel_speed_m_s);
}

static void add_figures(const airdex_query *query, const airdex_result *result, const adx_figure_sink *figures)
{
    double relevance;
    if (!airdex_query_relevance(query, result, &relevance))
        return;
    adx_figure(figures, "relevance", "%.9g", relevance);
    adx_figure_words(figures, "relevance %.3g", relevance);
}

const adx_option adx_options_of_relevance[] = {
    {"lifetime", "SECONDS", ADX_REAL, ADX_KIND_VALUE(relevance.lifetime_s), 0.001, 1e9,
     "motion: with --knn, rank by relevance, exp(-(age + distance / travel speed) / lifetime)"},
    {"travel-speed", "M_PER_S", ADX_REAL, ADX_KIND_VALUE(relevance.travel_speed_m_s), 0.001, 1e5, "for --lifetime"},
    {0},
};

const adx_query_kind adx_kind_relevance = {
    .options = adx_options_of_relevance,
    .option = "lifetime",
    .goes_with = "knn category ignore every budget at wait-details",
    .check = check,
    .need = ADX_NEEDS_MOVING,
    .station_options = "--index motion",
    .shape = adx_fit_room_to_k,
    .add = add,
    .figures = add_figures,
    .judge = ADX_JUDGE_RELEVANCE,
};
