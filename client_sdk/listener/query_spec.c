#include "client_sdk/listener/query_spec.h"

#include "index_formats/air/wire/header.h"
#include "index_formats/search/search.h"
#include "platform/text/text.h"
#include "platform/text/values.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#define AT(member) offsetof(adx_query_spec, member)
#define ADDRESS_OF_KIND(name, extra) &adx_kind_##name,

static const adx_query_kind *const kinds[ADX_KINDS] = {ADX_QUERY_KINDS(ADDRESS_OF_KIND, 0)};
static const adx_command command = {.groups = (const adx_option_group[]){ADX_QUERY_GROUPS(0), {0}}};

/* Every kind takes these. */
static const char common_options[] = "deadline plan switch";

const adx_option adx_query_spec_option_table[] = {
    {"knn", "K", ADX_INTEGER, AT(knn), 1, ADX_OBJECTS_MAX, "the K nearest"},
    {"radius", "M", ADX_REAL, AT(radius_m), 0, 1e15, "all within so many metres"},
    {"window", "M", ADX_REAL, AT(window_m), 0, 1e15, "all in a square of this side round the client"},
    {"bbox", "BOX", ADX_TEXT, AT(bbox), 0, 0, "all in W,S,E,N or X0,Y0,X1,Y1"},
    {"category", "A,B", ADX_TEXT, AT(category), 0, 0, "only objects in any of these"},
    {"ignore", "ID", ADX_LIST, AT(ignore), 0, 0, "motion: leave this object out, as a boat does itself; repeatable"},
    {"ahead", "SECONDS", ADX_REAL, AT(ahead_s), 0, 1e6,
     "with --radius: all that the client could come so near to in this time; with --approach or --timeline: how far to "
     "look"},
    {"max-speed", "M_PER_S", ADX_REAL, AT(speed_m_s), 0, 1e5, "for --radius with --ahead"},
    {"speed", "M_PER_S", ADX_REAL, AT(own_speed_m_s), 0, 1e5,
     "for --approach or --timeline: the client's own, from now on (default 0)"},
    {"course", "DEGREES", ADX_REAL, AT(own_course), 0, 360, "likewise, clockwise from north or from +y"},
    {"timeline", NULL, ADX_FLAG, AT(timeline), 0, 0,
     "motion: with --knn 1, and --past or --ahead: who is nearest, and when"},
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

adx_query_spec adx_query_spec_defaults(void)
{
    adx_query_spec spec;
    memset(&spec, 0, sizeof spec);
    spec.kind = &adx_kind_plain;
    for (const adx_option_group *group = command.groups; group->options; group++) {
        for (const adx_option *option = group->options; option->name; option++) {
            const double unset = -1;
            if (option->kind == ADX_REAL)
                memcpy((char *)&spec + group->offset + option->offset, &unset, sizeof unset);
        }
    }
    return spec;
}

static bool is_given(const adx_query_spec *spec, const adx_option_group *group, const adx_option *option)
{
    const void *value = (const char *)spec + group->offset + option->offset;
    switch (option->kind) {
    case ADX_FLAG:
        return *(const bool *)value;
    case ADX_TEXT:
        return *(const char *const *)value != NULL;
    case ADX_LIST:
        return ((const adx_list *)value)->count > 0;
    case ADX_REAL:
        return *(const double *)value >= 0;
    default:
        return *(const uint32_t *)value > 0;
    }
}

static bool is_given_by_name(const adx_query_spec *spec, const char *name)
{
    for (const adx_option_group *group = command.groups; group->options; group++)
        for (const adx_option *option = group->options; option->name; option++)
            if (strcmp(option->name, name) == 0)
                return is_given(spec, group, option);
    return false;
}

static bool has_word(const char *words, const char *word)
{
    size_t length = strlen(word);
    for (const char *at = strstr(words, word); at; at = strstr(at + 1, word))
        if ((at == words || at[-1] == ' ') && (at[length] == ' ' || at[length] == '\0'))
            return true;
    return false;
}

static bool takes(const adx_query_kind *kind, const adx_option_group *group, const adx_option *option)
{
    return group->options == kind->options || has_word(kind->goes_with, option->name) ||
           has_word(common_options, option->name);
}

/* Names the kinds that do take an option which a plain query does not. */
static bool refuse_alone(const adx_option_group *group, const adx_option *option, adx_fault *fault)
{
    adx_fault_set(fault, "--%s goes with", option->name);
    const char *separator = "";
    for (size_t i = 0; i < ADX_KINDS; i++) {
        if (!takes(kinds[i], group, option))
            continue;
        adx_fault_set(fault, "%s%s --%s", fault->text, separator, kinds[i]->option);
        separator = " or";
    }
    return false;
}

static bool check_mixture(const adx_query_spec *spec, adx_fault *fault)
{
    for (const adx_option_group *group = command.groups; group->options; group++) {
        for (const adx_option *option = group->options; option->name; option++) {
            if (!is_given(spec, group, option) || takes(spec->kind, group, option))
                continue;
            if (!spec->kind->option)
                return refuse_alone(group, option, fault);
            return adx_fault_set(fault, "--%s does not go with --%s", option->name, spec->kind->option);
        }
    }
    return true;
}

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

static const char *contradiction(const adx_query_spec *spec, uint32_t stations)
{
    const char *of_kind = spec->kind->check ? spec->kind->check(spec) : NULL;
    if (of_kind)
        return of_kind;
    if (adx_query_spec_regions(spec) + (spec->knn > 0) > 1)
        return "give only one of --knn, --radius, --window and --bbox";
    if (stations > 1 && adx_query_spec_is_paced(spec))
        return "--every, --budget, --at and --wait-details are for one station";
    if (stations > 1 && spec->ignore.count > 0)
        return "--ignore is for one station";
    if (adx_query_spec_joins(spec) && (stations < 2 || stations > AIRDEX_JOIN_MAX))
        return "--within needs a join of two to six channels";
    return stations > AIRDEX_STATIONS_MAX ? "there are more stations than the limit of 64" : NULL;
}

bool adx_query_spec_parse(adx_query_spec *spec, uint32_t stations, adx_fault *fault)
{
    size_t row = 0;
    while (kinds[row]->option && !is_given_by_name(spec, kinds[row]->option))
        row++;
    spec->kind = kinds[row];
    spec->as = spec->given[row];
    if (!check_mixture(spec, fault))
        return false;
    if (stations > 1 && !spec->kind->takes_several_stations)
        return adx_fault_set(fault, "--%s is for one station", spec->kind->option);
    const char *cause = contradiction(spec, stations);
    if (cause)
        return adx_fault_set(fault, "%s", cause);
    double edges[4];
    if (spec->bbox && (!adx_parse_box(spec->bbox, edges) || edges[1] > edges[3]))
        return adx_fault_set(fault, "--bbox takes W,S,E,N with S not above N, not \"%s\"", spec->bbox);
    if (spec->kind == &adx_kind_trip)
        return check_names("trip", spec->as.trip.categories, AIRDEX_LEGS_MAX, fault);
    return !spec->category || check_names("category", spec->category, AIRDEX_CATEGORIES_MAX, fault);
}

bool adx_query_spec_check_follow(const adx_query_spec *spec, bool follow, adx_fault *fault)
{
    if (spec->every_s >= 0 && !follow)
        return adx_fault_set(fault, "--every is for a continuous query: --follow, or in the simulator --cycles");
    if (spec->wait_details && follow)
        return adx_fault_set(fault,
                             "--wait-details is for a snapshot; a continuous query hears details as they come by");
    return true;
}

airdex_query_options adx_query_spec_shape(const adx_query_spec *spec, airdex_query_options options, uint32_t stations)
{
    double edges[4];
    options.k = spec->knn;
    options.size_m = fmax(0, fmax(spec->radius_m, spec->window_m));
    options.deadline_ms = spec->deadline_s >= 0 ? (uint32_t)fmax(1, spec->deadline_s * 1e3) : 0;
    options.kind = spec->knn             ? AIRDEX_NEAREST
                   : spec->radius_m >= 0 ? AIRDEX_RADIUS
                   : spec->window_m >= 0 ? AIRDEX_WINDOW
                   : spec->bbox          ? AIRDEX_BOX
                                         : AIRDEX_EVERYWHERE;
    if (spec->bbox && adx_parse_box(spec->bbox, edges))
        options.box = (airdex_box){edges[0], edges[1], edges[2], edges[3]};
    /* Only one station's answer can be narrowed as the client goes. */
    if (stations > 1)
        adx_widen_by_look_ahead(spec, &options);
    else if (spec->kind->shape)
        spec->kind->shape(spec, &options);
    if (stations > 1 && spec->knn && !spec->category)
        options.max_results = ADX_MIN(options.max_results, spec->knn * 2 * stations);
    return options;
}

bool adx_query_spec_has_position(const adx_query_spec *spec)
{
    airdex_query_options options = adx_query_spec_shape(spec, (airdex_query_options){0}, 1);
    return options.kind != AIRDEX_BOX && options.kind != AIRDEX_EVERYWHERE;
}

const char *adx_query_spec_unmet(const adx_query_spec *spec, const struct airdex_format *format,
                                 const char **station_options)
{
    adx_need need = spec->kind->need;
    *station_options = spec->kind->station_options;
    if (format->moving)
        return NULL;
    if (need == ADX_NEEDS_MOVING || (need == ADX_NEEDS_DIRECTORY && !format->directory))
        return spec->kind->option;
    *station_options = "--index motion";
    if (spec->ignore.count > 0)
        return "ignore";
    if (spec->at_s >= 0)
        return "at";
    return spec->wait_details ? "wait-details" : NULL;
}
