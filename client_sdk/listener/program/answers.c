/* What the listener does with an answer. */
#include "client_sdk/listener/program/listen.h"
#include "client_sdk/query/query.h"
#include "platform/text/values.h"

#include <errno.h>
#include <string.h>

static const char *space_name(airdex_space space)
{
    return space == AIRDEX_GLOBE ? "on the globe" : "on the plane";
}

static bool explain_wrong_space(const adx_listener *l, adx_fault *fault)
{
    airdex_space asked = adx_whereabouts_space(l);
    airdex_station first = {0};
    airdex_station station;
    airdex_answer share = {.status = AIRDEX_WRONG_SPACE};
    const char *first_source = NULL;
    for (uint32_t i = 0; i < l->count; i++) {
        const char *source = l->channels[i].source;
        if (!airdex_client_station(l->session.clients[i], &station))
            continue;
        if (first_source && station.space != first.space)
            return adx_fault_set(fault, "%s (%s) is %s, and %s (%s) is %s: stations must share one space", first_source,
                                 first.name, space_name(first.space), source, station.name, space_name(station.space));
        first = first_source ? first : station;
        first_source = first_source ? first_source : source;
    }
    if (asked && asked != first.space)
        return adx_fault_set(fault, "%s is %s: give the position as %s", first_source, space_name(first.space),
                             first.space == AIRDEX_GLOBE ? "--lon and --lat" : "--x and --y");
    for (uint32_t i = 0; l->session.network && airdex_network_station(l->session.network, i, &share); i++)
        if (share.status == AIRDEX_WRONG_SPACE)
            return adx_fault_set(fault, "%s (%s) has another --resolution than the rest: stations must share one space",
                                 l->channels[i].source, l->names[i]);
    if (first.space == AIRDEX_GLOBE)
        return adx_fault_set(fault, "%s is on the globe, and the client's position is beyond a pole", first_source);
    return adx_fault_set(fault, "%s is on the plane, where --bbox needs X0 not above X1", first_source);
}

static void warn_of_categories(adx_listener *l, uint32_t absent)
{
    const char *list = adx_query_spec_categories(&l->options.query_spec);
    for (unsigned i = 0; list; i++, list = strchr(list, ',') ? strchr(list, ',') + 1 : NULL)
        if ((absent & ~l->warned_of) >> i & 1)
            adx_log("warning: the category \"%.*s\" is not on air", (int)strcspn(list, ","), list);
    l->warned_of |= absent;
}

static void warn_of_silence(adx_listener *l)
{
    airdex_answer part;
    for (uint32_t i = 0; l->session.network && airdex_network_station(l->session.network, i, &part); i++) {
        adx_channel *channel = &l->channels[i];
        if (part.status == AIRDEX_NO_SIGNAL && !channel->silent)
            adx_log("warning: %s %s", channel->source,
                    channel->ended ? "ended before it was heard out; capture more --cycles" : "is silent");
        channel->silent = part.status == AIRDEX_NO_SIGNAL;
    }
}

static void note_stations(adx_listener *l)
{
    airdex_station station;
    for (uint32_t i = l->count; i-- > 0;) {
        l->names[i] = NULL;
        if (!airdex_client_station(l->session.clients[i], &station))
            continue;
        l->names[i] = station.name;
        l->style.globe = station.space == AIRDEX_GLOBE;
    }
}

static bool check_space(const adx_listener *l, const airdex_answer *answer, adx_fault *fault)
{
    const char *bbox = l->options.query_spec.bbox;
    double edges[4];
    if (answer->status == AIRDEX_WRONG_SPACE)
        return explain_wrong_space(l, fault);
    if (l->style.globe && bbox && adx_parse_box(bbox, edges) && (edges[1] > 90 || edges[3] < -90))
        return adx_usage_error(fault, "--bbox is not on the globe: it takes W,S,E,N, with the longitude first");
    return true;
}

static bool check_format(const adx_listener *l, const airdex_answer *answer, adx_fault *fault)
{
    const adx_query_spec *spec = &l->options.query_spec;
    const char *source = l->channels[0].source;
    airdex_station station;
    if (!airdex_client_station(l->session.clients[0], &station))
        return true;
    const char *needed;
    const char *option = adx_query_spec_unmet(spec, adx_client_link(l->session.clients[0])->format, &needed);
    if (option)
        return adx_fault_set(fault, "--%s needs a station with %s, and %s is %s", option, needed, source,
                             station.format);
    if (answer->status != AIRDEX_NOT_ON_AIR)
        return true;
    if (spec->kind == &adx_kind_approach)
        return adx_fault_set(
            fault, "--cautious needs a station that sends uncertainty, and %s is of an earlier release", source);
    return adx_fault_set(fault, "--%s needs a station with %s, which %s (%s) lacks", spec->kind->option,
                         spec->kind->station_options, source, station.format);
}

static bool show(adx_listener *l, const airdex_query *query, const airdex_answer *answer, adx_fault *fault)
{
    warn_of_silence(l);
    warn_of_categories(l, answer->absent_categories);
    if (l->options.inspect)
        adx_print_inspection(l);
    else
        l->options.screen->show(l, query, answer);
    for (uint32_t i = 0; i < l->count; i++)
        l->channels[i].heard.size = 0;
    l->answers++;
    bool reader_left = fflush(stdout) != 0 && errno == EPIPE;
    l->finished = reader_left || !l->options.follow || l->answers == l->options.answers;
    return reader_left || adx_flush_stdout(fault);
}

void adx_listener_answered(void *context, airdex_query *query, const airdex_answer *answer)
{
    adx_listener *l = context;
    const adx_listen_options *options = &l->options;
    bool keeps_waiting = (l->live || options->inspect || options->follow) && options->query_spec.deadline_s < 0;
    bool has_fallen_silent = options->follow && l->answers > 0 && !l->was_silent && !l->is_ending;
    note_stations(l);
    l->was_silent = answer->status == AIRDEX_NO_SIGNAL;
    if (l->finished || (answer->status == AIRDEX_NO_SIGNAL && keeps_waiting && !has_fallen_silent))
        return;
    bool suits = check_space(l, answer, &l->fault) && check_format(l, answer, &l->fault);
    if (suits && l->whereabouts.is_unknown)
        airdex_query_forget(query);
    else if (!suits || !show(l, query, answer, &l->fault))
        l->failed = l->finished = true;
}
