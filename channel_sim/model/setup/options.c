#include "channel_sim/model/setup/options.h"

#include "channel_sim/model/setup/workload.h"
#include "index_formats/air/numbers/invariant.h"
#include "platform/text/text.h"

#include <string.h>

#define AT(member) offsetof(adx_sim_options, member)

enum { ANSWERS_MAX = 50000000, STEP_S = 30, SPEED_KM_H = 25 };

const adx_option adx_sim_option_table[] = {
    {"clients", "N", ADX_INTEGER, AT(clients), 1, 10000000, "how many (default 1000)"},
    {"places", "uniform|objects|movers", ADX_CHOICE, AT(places), 0, 0,
     "they start anywhere in the data's extent, within 100 m of an object, or within 600 m of where one is moving"},
    {"cycles", "N", ADX_INTEGER, AT(cycles), 1, 1000000, "continuous for so many cycles (default: one snapshot each)"},
    {"recompute", NULL, ADX_FLAG, AT(recompute), 0, 0, "from scratch in every cycle"},
    {"client-agility", "SHARE", ADX_REAL, AT(client_agility), 0, 1,
     "that moves in a cycle (default 0, or 0.5 with a speed)"},
    {"object-agility", "SHARE", ADX_REAL, AT(object_agility), 0, 1, "likewise"},
    {"client-speed", "KM_H", ADX_REAL, AT(client_speed), 0, 1e5,
     "over --step seconds a cycle (default 25, and 30 s; with fleet:N, its air time)"},
    {"object-speed", "KM_H", ADX_REAL, AT(object_speed), 0, 1e5, "likewise"},
    {"fix-every", "SECONDS", ADX_REAL, AT(fix_every_s), 0.01, 3600,
     "fleet:N: how often a vehicle reports (default 15)"},
    {"memory", "BYTES", ADX_INTEGER, AT(memory), 0, 1 << 26,
     "a query's working memory beyond the least (default 8192, and more for several stations)"},
    {"relations", "N", ADX_INTEGER, AT(relations), 1, 4096,
     "give each generated object one to three of the categories r1 to rN"},
    {"separate", NULL, ADX_FLAG, AT(separate), 0, 0, "a station of its own for each name in --category"},
    {"stations", "N", ADX_INTEGER, AT(stations), 1, AIRDEX_STATIONS_MAX,
     "overlapping stations with random areas and unknown boxes"},
    {"coverage", "SHARE", ADX_REAL, AT(coverage), 0.001, 1, "the side of their areas, of the extent's (default 0.15)"},
    {"join", "SOURCE", ADX_LIST, AT(join), 0, 0, "a channel of partners, --within M; repeatable"},
    {"threads", "N", ADX_INTEGER, AT(threads), 1, 256, "which change no figure (default: one a processor)"},
    {0},
};

adx_sim_options adx_sim_defaults(void)
{
    return (adx_sim_options){.station = adx_station_defaults,
                             .query_spec = adx_query_spec_defaults(),
                             .channel = adx_channel_defaults,
                             .radio = adx_radio_defaults,
                             .client_agility = -1,
                             .object_agility = -1,
                             .client_speed = -1,
                             .object_speed = -1,
                             .coverage = 0.15,
                             .fix_every_s = -1,
                             .clients = 1000,
                             .memory = 8192};
}

const adx_command adx_sim_command = {.groups = (const adx_option_group[]){ADX_SIM_GROUPS, {0}}};

adx_sim_options adx_sim_options_of(const char *words)
{
    adx_sim_options options = adx_sim_defaults();
    adx_fault fault;
    char *rest;
    options.quiet = true;
    for (char *word = strtok_r(adx_keep(adx_copy_text(words)), " ", &rest); word; word = strtok_r(NULL, " ", &rest)) {
        if (word[0] != '-') {
            options.source = word;
            continue;
        }
        const adx_option *option = adx_option_find(&adx_sim_command, word + 2, &fault);
        const char *value = option && option->kind == ADX_FLAG ? "yes" : strtok_r(NULL, " ", &rest);
        bool is_set = option && adx_option_set(&adx_sim_command, option, value, &options, &fault);
        if (!is_set)
            adx_log("%s", fault.text);
        ADX_ASSERT(is_set); /* The words are the project's own, never a user's. */
    }
    return options;
}

uint32_t adx_sim_station_count(const adx_sim_options *options)
{
    uint32_t count = options->stations ? options->stations : (uint32_t)options->join.count + 1;
    for (const char *at = options->query_spec.category; options->separate && at && *at; at++)
        count += *at == ',';
    return count;
}

double adx_sim_step_s(const adx_sim_options *options)
{
    double step_s = options->station.step_s;
    if (step_s >= 0 || step_s == ADX_OPTION_WORD)
        return step_s;
    return adx_is_fleet(options->source) ? ADX_OPTION_WORD : STEP_S;
}

bool adx_sim_has_own_rate(const adx_sim_options *options)
{
    const adx_timing_options *timing = &options->station.timing;
    return timing->lora || (timing->rate > 0 && timing->rate != ADX_DEFAULT_RATE) || adx_timing_limits_duty(timing);
}

adx_motion adx_sim_motion(const adx_sim_options *options, bool of_objects)
{
    double agility = of_objects ? options->object_agility : options->client_agility;
    double speed = of_objects ? options->object_speed : options->client_speed;
    return (adx_motion){agility >= 0 ? agility : speed > 0 ? 0.5 : 0, (speed >= 0 ? speed : SPEED_KM_H) / 3.6};
}

static const char *contradiction(const adx_sim_options *o)
{
    int kinds = (o->stations > 0) + (o->join.count > 0) + o->separate;
    if (!o->source)
        return "there is no SOURCE: give a feed, uniform:N, skew:N, towns:N or fleet:N";
    if (o->recompute && o->cycles == 0)
        return "--recompute goes with --cycles";
    if ((uint64_t)o->clients * (o->cycles ? o->cycles : 1) > ANSWERS_MAX)
        return "--clients times --cycles is above the limit of 50,000,000 answers";
    if (kinds > 1)
        return "give only one of --stations, --join and --separate";
    if (adx_is_fleet(o->source) && (kinds > 0 || o->object_agility >= 0))
        return "fleet:N moves by itself, on one station, and excludes --object-agility, --stations, --join and "
               "--separate";
    if (o->fix_every_s >= 0 && !adx_is_fleet(o->source))
        return "--fix-every is for fleet:N";
    if (kinds > 0 && (adx_sim_motion(o, true).agility > 0 || o->recompute))
        return "--stations, --join and --separate hold the objects still, and exclude --object-agility and --recompute";
    if (o->stations > 0 && (o->station.area || o->station.unknown.count > 0 || o->station.unknown_file))
        return "--stations makes its own coverage, and excludes --area and --unknown";
    if (o->separate && !o->query_spec.category)
        return "--separate goes with --category";
    if ((o->join.count > 0) != adx_query_spec_joins(&o->query_spec))
        return "--join and --within go together";
    if (o->relations > 0 && !adx_is_workload(o->source))
        return "--relations is for generated objects; a feed takes --category-column";
    if (o->station.ttl_s >= 0 && adx_is_workload(o->source))
        return "--ttl is for a feed with times";
    return NULL;
}

const char *adx_sim_ignores(const adx_sim_options *options, const adx_option *option)
{
    const adx_timing_options *timing = &options->station.timing;
    bool has_real_clock = options->channel.drift_ppm >= 0 || adx_timing_limits_duty(timing) || timing->jitter_ms > 0;
    const struct {
        const char *name;
        bool is_ignored;
        const char *why;
    } cases[] = {
        {"burst", options->channel.loss == 0, "it needs --loss"},
        {"spare-records", options->channel.loss == 0, "it needs --loss"},
        {"coverage", options->stations == 0, "it needs --stations"},
        {"tick-hz", !has_real_clock, "it needs --drift, --duty or --jitter"},
        {"tolerance-ppm", !has_real_clock, "it needs --drift, --duty or --jitter"},
        {"begin", adx_is_workload(options->source), "generated objects have no dates"},
        {"plan", adx_sim_station_count(options) == 1, "it needs several stations"},
        {"switch", adx_sim_station_count(options) == 1, "it needs several stations"},
    };
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++)
        if (cases[i].is_ignored && strcmp(cases[i].name, option->name) == 0)
            return cases[i].why;
    return adx_station_ignores(&options->station, option);
}

bool adx_sim_options_check(adx_sim_options *options, adx_fault *fault)
{
    const char *cause = contradiction(options);
    if (cause)
        return adx_fault_set(fault, "%s", cause);
    for (size_t i = 0; i <= options->join.count; i++)
        if (!adx_workload_check(i ? options->join.items[i - 1] : options->source, fault))
            return false;
    return adx_station_options_check(&options->station, fault) && adx_channel_options_check(&options->channel, fault) &&
           adx_query_spec_parse(&options->query_spec, adx_sim_station_count(options), fault) &&
           adx_query_spec_check_follow(&options->query_spec, options->cycles > 0, fault);
}
