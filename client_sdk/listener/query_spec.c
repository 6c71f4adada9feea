#include "client_sdk/listener/query_spec.h"

#include "index_formats/air/wire/header.h"
#include "platform/text/text.h"
#include "platform/text/values.h"

#include <stdlib.h>
#include <string.h>

#define AT(member) offsetof(adx_query_spec, member)

const adx_query_spec adx_query_spec_defaults = {.radius_m = -1,
                                                .window_m = -1,
                                                .cell_m = -1,
                                                .ahead_s = -1,
                                                .speed_m_s = -1,
                                                .within_m = -1,
                                                .deadline_s = -1,
                                                .every_s = -1,
                                                .at_s = -1,
                                                .approach_m = -1,
                                                .own_speed_m_s = -1,
                                                .own_course = -1,
                                                .past_s = -1,
                                                .lifetime_s = -1,
                                                .travel_speed_m_s = -1,
                                                .likely = -1};

const adx_option adx_query_spec_option_table[] = {
    {"knn", "K", ADX_INTEGER, AT(knn), 1, ADX_OBJECTS_MAX, "the K nearest"},
    {"radius", "M", ADX_REAL, AT(radius_m), 0, 1e15, "all within so many metres"},
    {"window", "M", ADX_REAL, AT(window_m), 0, 1e15, "all in a square of this side round the client"},
    {"bbox", "BOX", ADX_TEXT, AT(bbox), 0, 0, "all in W,S,E,N or X0,Y0,X1,Y1"},
    {"category", "A,B", ADX_TEXT, AT(category), 0, 0, "only objects in any of these"},
    {"ahead", "SECONDS", ADX_REAL, AT(ahead_s), 0, 1e6,
     "with --radius: all that the client could come so near to in this time; with --approach or --timeline: how far to "
     "look"},
    {"max-speed", "M_PER_S", ADX_REAL, AT(speed_m_s), 0, 1e5, "for --radius with --ahead"},
    {"count", NULL, ADX_FLAG, AT(count), 0, 0, "give only how many"},
    {"hotspots", "K", ADX_INTEGER, AT(hotspots), 1, 10000,
     "the K fullest cells of a grid, in the region or everywhere"},
    {"cell", "M", ADX_REAL, AT(cell_m), 0.001, 1e9, "their side"},
    {"trip", "A,B,C", ADX_TEXT, AT(trip), 0, 0, "a short route through one object of each category"},
    {"deadline", "SECONDS", ADX_REAL, AT(deadline_s), 0, 4e6,
     "of air time: give a snapshot's answer as it then stands"},
    {"every", "SECONDS", ADX_REAL, AT(every_s), 0.001, 2e6,
     "a continuous query answers about this often, asleep in between"},
    {"budget", "BUCKETS", ADX_INTEGER, AT(budget), 1, UINT32_MAX,
     "answer with what there is, rather than hear more for one answer"},
    {"at", "SECONDS", ADX_REAL, AT(at_s), 0, 3600,
     "motion: answer for the cycle's time plus so much (default: for about the moment of the answer)"},
    {"wait-details", NULL, ADX_FLAG, AT(wait_details), 0, 0,
     "motion: a snapshot goes on until its results have their details"},
    {"plan", "area|site|all", ADX_CHOICE, AT(plan), 0, 0, "how to share a query between stations (default area)"},
    {"switch", "SLOTS", ADX_INTEGER, AT(switch_slots), 0, 100000, "the time to change channel (default 0)"},
    {"within", "M", ADX_REAL, AT(within_m), 0, 1e9, "a join's distance"},
    {0},
};

static bool check_names(const char *option, const char *names, unsigned most, adx_fault *fault)
{
    char *copy = adx_copy_text(names);
    char *list = copy;
    bool fine = true;
    unsigned count = 0;
    for (const char *name; fine && (name = adx_next_item(&list));) {
        if (++count > most)
            fine = adx_fault_set(fault, "--%s has more categories than the limit of %u", option, most);
        else if (strlen(name) > ADX_CATEGORY_NAME_MAX)
            fine = adx_fault_set(fault, "--%s: \"%.60s\" is longer than the limit of %d bytes", option, name,
                                 ADX_CATEGORY_NAME_MAX);
        else if (!*name)
            fine = adx_fault_set(fault, "--%s has an empty name", option);
    }
    free(copy);
    return fine;
}

static const char *contradiction(const adx_query_spec *q, uint32_t stations)
{
    unsigned regions = adx_query_spec_regions(q);
    bool is_plain = adx_question_of(q) == ADX_PLAIN;
    bool ranked = q->knn || q->trip;
    if (adx_question_contradiction(q, stations))
        return adx_question_contradiction(q, stations);
    if (regions + (q->knn > 0) + (q->trip != NULL) > 1)
        return "give only one of --knn, --radius, --window, --bbox, --approach and --trip";
    if (is_plain && regions == 0 && !ranked && !q->hotspots && !q->count && !adx_query_spec_joins(q))
        return "there is no query: give --knn, --radius, --window or --bbox; see --help";
    if (ranked && (q->count || q->hotspots || adx_query_spec_joins(q)))
        return "--count, --hotspots and --within go with --radius, --window or --bbox, not with --knn or --trip";
    if (is_plain && ((q->ahead_s >= 0) != (q->speed_m_s >= 0) || (q->ahead_s >= 0 && q->radius_m < 0)))
        return "--ahead, --max-speed and --radius go together";
    if ((q->hotspots > 0) != (q->cell_m >= 0))
        return "--hotspots and --cell go together";
    if (q->trip && q->category)
        return "--trip names its own categories, so it excludes --category";
    if (stations > 1 && (q->trip || q->hotspots))
        return "--trip and --hotspots are for one station";
    if (stations > 1 && adx_query_spec_is_paced(q))
        return "--every, --budget, --at and --wait-details are for one station";
    if (q->trip && (q->every_s >= 0 || q->budget > 0 || q->wait_details))
        return "--every, --budget and --wait-details do not go with --trip";
    if (adx_query_spec_joins(q) && (stations < 2 || stations > AIRDEX_JOIN_MAX))
        return "--within needs a join of two to six channels";
    return stations > AIRDEX_STATIONS_MAX ? "there are more stations than the limit of 64" : NULL;
}

bool adx_query_spec_check(const adx_query_spec *query_spec, uint32_t stations, adx_fault *fault)
{
    double edges[4];
    const char *cause = contradiction(query_spec, stations);
    if (cause)
        return adx_fault_set(fault, "%s", cause);
    if (query_spec->bbox && (!adx_parse_box(query_spec->bbox, edges) || edges[1] > edges[3]))
        return adx_fault_set(fault, "--bbox takes W,S,E,N with S not above N, not \"%s\"", query_spec->bbox);
    return (!query_spec->category || check_names("category", query_spec->category, AIRDEX_CATEGORIES_MAX, fault)) &&
           (!query_spec->trip || check_names("trip", query_spec->trip, AIRDEX_LEGS_MAX, fault));
}

bool adx_query_spec_check_follow(const adx_query_spec *query_spec, bool follow, adx_fault *fault)
{
    if (query_spec->every_s >= 0 && !follow)
        return adx_fault_set(fault, "--every is for a continuous query: --follow, or in the simulator --cycles");
    if (query_spec->wait_details && follow)
        return adx_fault_set(fault,
                             "--wait-details is for a snapshot; a continuous query hears details as they come by");
    return true;
}
