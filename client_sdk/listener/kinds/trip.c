/* A short route through one object of each category. The session has a query for each. */
#include "client_sdk/listener/session.h"

static void shape(const adx_query_spec *spec, airdex_query_options *options)
{
    (void)spec;
    options->kind = AIRDEX_NEAREST;
    options->k = 1;
}

static airdex_status add(const adx_query_spec *spec, adx_session *session)
{
    (void)spec;
    return airdex_trip_plan(session->legs, session->leg_count, session->to_x, session->to_y);
}

const adx_option adx_options_of_trip[] = {
    {"trip", "A,B,C", ADX_TEXT, ADX_KIND_VALUE(trip.categories), 0, 0,
     "a short route through one object of each category"},
    {0},
};

const adx_query_kind adx_kind_trip = {
    .options = adx_options_of_trip,
    .option = "trip",
    .goes_with = "at",
    .shape = shape,
    .add = add,
    .gives = ADX_GIVES_TRIP,
    .judge = ADX_JUDGE_TRIP,
};
