/* Which object will be the nearest, and when. That of the past is a kind of --past. */
#include "client_sdk/listener/session.h"

static const char *check(const adx_query_spec *spec)
{
    if (spec->knn != 1 || spec->ahead_s < 0)
        return "--timeline goes with --knn 1, and with one of --past and --ahead";
    if (spec->ahead_s < 1e-3)
        return "--timeline needs an --ahead above 0";
    return adx_check_own_way(spec);
}

const adx_option adx_options_of_timeline[] = {
    {0},
};

const adx_query_kind adx_kind_timeline = {
    .options = adx_options_of_timeline,
    .option = "timeline",
    .goes_with = "timeline knn ahead speed course category ignore every budget at wait-details",
    .check = check,
    .need = ADX_NEEDS_MOVING,
    .station_options = "--index motion",
    .add = adx_add_approach,
    .figures = adx_approach_figures,
    .judge = ADX_JUDGE_APPROACH,
};
