/* The objects that are likely to be the nearest, or likely to be there in a region. */
#include "client_sdk/listener/session.h"
#include "index_formats/air/geometry/movement.h"

#include <math.h>

static const char *check(const adx_query_spec *spec)
{
    return spec->knn > 1 ? "--likely goes with a region or with none, and not with --knn" : NULL;
}

/* Every object that may be there has at least the least confidence, so beyond so many none can reach the threshold. */
static uint32_t objects_to_weigh(double least_probability)
{
    return (uint32_t)(log(least_probability) / log(1 - 1.0 / ADX_CERTAIN)) + 2;
}

static void shape(const adx_query_spec *spec, airdex_query_options *options)
{
    if (adx_query_spec_regions(spec) > 0)
        return;
    options->kind = AIRDEX_NEAREST;
    options->k = objects_to_weigh(spec->as.likely.least);
}

static airdex_status add(const adx_query_spec *spec, adx_session *session)
{
    return airdex_query_likely(session->legs[0], spec->as.likely.least);
}

static void add_figures(const airdex_query *query, const airdex_result *result, const adx_figure_sink *figures)
{
    double probability;
    if (!airdex_query_probability(query, result, &probability))
        return;
    adx_figure(figures, "probability", "%.8g", probability);
    adx_figure_words(figures, "probability %.3g", probability);
}

const adx_option adx_options_of_likely[] = {
    {"likely", "P", ADX_REAL, ADX_KIND_VALUE(likely.least), 1e-6, 1,
     "motion: each that is the nearest, or is there in the region, with at least this probability; the station needs "
     "--confidence-column"},
    {0},
};

const adx_query_kind adx_kind_likely = {
    .options = adx_options_of_likely,
    .option = "likely",
    .goes_with = "knn radius window bbox category ignore every budget at wait-details",
    .check = check,
    .need = ADX_NEEDS_MOVING,
    .station_options = "--index motion and --confidence-column",
    .shape = shape,
    .add = add,
    .figures = add_figures,
    .judge = ADX_JUDGE_LIKELY,
};
