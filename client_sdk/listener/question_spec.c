/* The options of the questions about time and doubt. */
#include "client_sdk/listener/query_spec.h"
#include "index_formats/air/geometry/movement.h"
#include "index_formats/air/geometry/trail.h"

#define AT(member) offsetof(adx_query_spec, member)

const adx_option adx_question_option_table[] = {
    {"approach", "M", ADX_REAL, AT(approach_m), 0, 1e9, "all that will come within so many metres in --ahead seconds"},
    {"speed", "M_PER_S", ADX_REAL, AT(own_speed_m_s), 0, 1e5, "the client's own, from now on (default 0)"},
    {"course", "DEGREES", ADX_REAL, AT(own_course), 0, 360, "likewise, clockwise from north or from +y"},
    {"past", "SECONDS", ADX_REAL, AT(past_s), 0.001, ADX_TRAIL_S_MAX,
     "with --knn or --radius: go by the least distance over so long; the station needs --trail"},
    {"timeline", NULL, ADX_FLAG, AT(timeline), 0, 0, "with --knn 1, and --past or --ahead: who is nearest, and when"},
    {"lifetime", "SECONDS", ADX_REAL, AT(lifetime_s), 0.001, 1e9,
     "with --knn: rank by relevance, exp(-(age + distance / travel speed) / lifetime)"},
    {"travel-speed", "M_PER_S", ADX_REAL, AT(travel_speed_m_s), 0.001, 1e5, "for --lifetime"},
    {"likely", "P", ADX_REAL, AT(likely), 1e-6, 1,
     "each that is the nearest, or is there in the region, with at least this probability; the station needs "
     "--confidence-column"},
    {"overview", "K", ADX_INTEGER, AT(overview), 1, AIRDEX_OVERVIEW_MAX,
     "K objects that stand for all, in the region or everywhere; on pack too"},
    {0},
};

adx_question adx_question_of(const adx_query_spec *query_spec)
{
    if (query_spec->past_s >= 0)
        return ADX_PAST;
    if (query_spec->approach_m >= 0 || query_spec->timeline)
        return ADX_APPROACH;
    if (query_spec->lifetime_s >= 0)
        return ADX_RELEVANCE;
    if (query_spec->likely >= 0)
        return ADX_LIKELY;
    return query_spec->overview > 0 ? ADX_OVERVIEW : ADX_PLAIN;
}

const char *adx_question_option(const adx_query_spec *query_spec)
{
    static const char *const options[] = {NULL, "--approach", "--past", "--lifetime", "--likely", "--overview"};
    adx_question question = adx_question_of(query_spec);
    return question == ADX_APPROACH && query_spec->timeline ? "--timeline" : options[question];
}

const char *adx_question_needs(const adx_query_spec *query_spec)
{
    switch (adx_question_of(query_spec)) {
    case ADX_PAST:
        return "--index motion and a --trail at least as long";
    case ADX_LIKELY:
        return "--index motion and --confidence-column";
    case ADX_OVERVIEW:
        return "--index pack or --index motion";
    default:
        return "--index motion";
    }
}

static const char *contradiction_in_time(const adx_query_spec *q)
{
    adx_question question = adx_question_of(q);
    if (q->timeline && (q->knn != 1 || (q->past_s >= 0) == (q->ahead_s >= 0)))
        return "--timeline goes with --knn 1, and with one of --past and --ahead";
    if (question == ADX_APPROACH && (q->ahead_s < 0 || q->ahead_s * 1e3 > ADX_AHEAD_MS_MAX))
        return "--approach needs --ahead SECONDS; for it and for --timeline, that is at most 3600";
    if (question == ADX_APPROACH && q->timeline && q->ahead_s < 1e-3)
        return "--timeline needs an --ahead above 0";
    if (question != ADX_APPROACH && (q->own_speed_m_s >= 0 || q->own_course >= 0))
        return "--speed and --course go with --approach, or with --timeline and --ahead";
    if (q->own_speed_m_s != 0 && (q->own_speed_m_s > 0) != (q->own_course >= 0))
        return "--speed and --course go together";
    if (question == ADX_PAST && !q->knn && q->radius_m < 0)
        return "--past goes with --knn or --radius";
    if (question == ADX_PAST && (q->at_s >= 0 || q->wait_details))
        return "--past is answered from trails, which exclude --at and --wait-details";
    return NULL;
}

const char *adx_question_contradiction(const adx_query_spec *query_spec, uint32_t stations)
{
    const adx_query_spec *q = query_spec;
    adx_question question = adx_question_of(q);
    bool looks_ahead = q->approach_m >= 0 || (q->timeline && q->past_s < 0);
    if (looks_ahead + (q->past_s >= 0) + (q->lifetime_s >= 0) + (q->likely >= 0) + (q->overview > 0) > 1)
        return "give only one of --approach, --past, --lifetime, --likely and --overview";
    if (contradiction_in_time(q))
        return contradiction_in_time(q);
    if ((q->lifetime_s >= 0) != (q->travel_speed_m_s >= 0) || (question == ADX_RELEVANCE && !q->knn))
        return "--lifetime, --travel-speed and --knn go together";
    if (question == ADX_PLAIN)
        return NULL;
    if (q->speed_m_s >= 0 || (q->ahead_s >= 0 && question != ADX_APPROACH))
        return "--max-speed is for a plain --radius, and --ahead for that, --approach or --timeline";
    if ((question == ADX_LIKELY && q->knn > 1) || (question == ADX_OVERVIEW && q->knn))
        return "--likely and --overview go with a region or with none, and not with --knn";
    if (q->count || q->hotspots || q->trip || stations > 1)
        return "--approach, --past, --lifetime, --likely and --overview are for one station, and exclude --count, "
               "--hotspots and --trip";
    return NULL;
}
