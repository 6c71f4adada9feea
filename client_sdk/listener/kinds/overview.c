/* A few objects that stand for all. */
#include "client_sdk/listener/session.h"

#include <inttypes.h>

enum { ROOM_FOR_EACH = 8, SPARE_ROOM = 128 };

static void shape(const adx_query_spec *spec, airdex_query_options *options)
{
    options->max_results = ROOM_FOR_EACH * spec->as.overview.count + SPARE_ROOM;
}

static size_t memory(const adx_query_spec *spec, uint32_t max_results)
{
    (void)max_results;
    return AIRDEX_OVERVIEW_SIZE(spec->as.overview.count);
}

static airdex_status add(const adx_query_spec *spec, adx_session *session)
{
    return airdex_query_overview(session->legs[0], spec->as.overview.count);
}

static void add_figures(const airdex_query *query, const airdex_result *result, const adx_figure_sink *figures)
{
    uint32_t count;
    if (!airdex_query_represents(query, result, &count))
        return;
    adx_figure(figures, "represents", "%" PRIu32, count);
    adx_figure_words(figures, "stands for about %" PRIu32, count);
}

const adx_option adx_options_of_overview[] = {
    {"overview", "K", ADX_INTEGER, ADX_KIND_VALUE(overview.count), 1, AIRDEX_OVERVIEW_MAX,
     "pack or motion: K objects that stand for all, in the region or everywhere"},
    {0},
};

const adx_query_kind adx_kind_overview = {
    .options = adx_options_of_overview,
    .option = "overview",
    .goes_with = "radius window bbox category  every budget at wait-details",
    .need = ADX_NEEDS_DIRECTORY,
    .station_options = "--index pack or --index motion",
    .shape = shape,
    .memory = memory,
    .add = add,
    .gives = ADX_GIVES_ESTIMATES,
    .figures = add_figures,
    .judge = ADX_JUDGE_OVERVIEW,
};
