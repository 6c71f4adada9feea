/* How many objects there are in a region. */
#include "client_sdk/listener/session.h"

static airdex_status add(const adx_query_spec *spec, adx_session *session)
{
    (void)spec;
    return airdex_query_count(session->legs[0]);
}

const adx_option adx_options_of_count[] = {
    {"count", NULL, ADX_FLAG, ADX_KIND_VALUE(count.is_asked), 0, 0, "give only how many"},
    {0},
};

const adx_query_kind adx_kind_count = {
    .options = adx_options_of_count,
    .option = "count",
    .goes_with = "radius window bbox category ignore ahead max-speed within every budget at wait-details",
    .check = adx_check_look_ahead,
    .takes_several_stations = true,
    .shape = adx_widen_by_look_ahead,
    .add = add,
    .gives = ADX_GIVES_COUNT,
    .judge = ADX_JUDGE_COUNT,
};
