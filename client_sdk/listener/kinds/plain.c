/* The objects in a region, or the nearest. */
#include "client_sdk/listener/session.h"
#include "index_formats/air/numbers/bytes.h"

const char *adx_check_look_ahead(const adx_query_spec *spec)
{
    bool looks_ahead = spec->ahead_s >= 0;
    if (looks_ahead != (spec->speed_m_s >= 0) || (looks_ahead && spec->radius_m < 0))
        return "--ahead, --max-speed and --radius go together";
    return NULL;
}

void adx_widen_by_look_ahead(const adx_query_spec *spec, airdex_query_options *options)
{
    if (spec->ahead_s >= 0)
        options->size_m += spec->ahead_s * spec->speed_m_s;
}

static const char *check(const adx_query_spec *spec)
{
    if (!spec->knn && adx_query_spec_regions(spec) == 0 && !adx_query_spec_joins(spec))
        return "there is no query: give --knn, --radius, --window or --bbox; see --help";
    if (spec->knn && adx_query_spec_joins(spec))
        return "--within goes with --radius, --window or --bbox, not with --knn";
    return adx_check_look_ahead(spec);
}

void adx_fit_room_to_k(const adx_query_spec *spec, airdex_query_options *options)
{
    if (spec->knn && !spec->category)
        options->max_results = ADX_MIN(options->max_results, spec->knn);
}

static airdex_status add(const adx_query_spec *spec, adx_session *session)
{
    if (spec->ahead_s < 0)
        return AIRDEX_OK;
    return airdex_query_look_ahead(session->legs[0], spec->ahead_s, spec->speed_m_s);
}

const adx_option adx_options_of_plain[] = {
    {0},
};

const adx_query_kind adx_kind_plain = {
    .options = adx_options_of_plain,
    .goes_with = "knn radius window bbox category ignore ahead max-speed within every budget at wait-details",
    .check = check,
    .takes_several_stations = true,
    .shape = adx_fit_room_to_k,
    .add = add,
};
