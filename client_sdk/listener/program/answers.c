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

static bool explain_wrong_space(const adx_asker *asker, adx_fault *fault)
{
    const adx_listener *l = asker->listener;
    airdex_space asked = adx_whereabouts_space(l);
    airdex_station first = {0};
    airdex_station station;
    airdex_answer share = {.status = AIRDEX_WRONG_SPACE};
    const char *first_source = NULL;
    for (uint32_t i = 0; i < l->count; i++) {
        const char *source = l->channels[i].source;
        if (!airdex_client_station(asker->session.clients[i], &station))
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
    for (uint32_t i = 0; asker->session.network && airdex_network_station(asker->session.network, i, &share); i++)
        if (share.status == AIRDEX_WRONG_SPACE)
            return adx_fault_set(fault, "%s (%s) has another --resolution than the rest: stations must share one space",
                                 l->channels[i].source, l->names[i]);
    if (first.space == AIRDEX_GLOBE)
        return adx_fault_set(fault, "%s is on the globe, and the client's position is beyond a pole", first_source);
    return adx_fault_set(fault, "%s is on the plane, where --bbox needs X0 not above X1", first_source);
}

static void warn_of_categories(adx_asker *asker, uint32_t absent)
{
    const char *list = adx_query_spec_categories(&asker->asked->spec);
    for (unsigned i = 0; list; i++, list = strchr(list, ',') ? strchr(list, ',') + 1 : NULL)
        if ((absent & ~asker->warned_of) >> i & 1)
            adx_log("warning: the category \"%.*s\" is not on air", (int)strcspn(list, ","), list);
    asker->warned_of |= absent;
}

static void warn_of_silence(adx_asker *asker)
{
    adx_listener *l = asker->listener;
    airdex_answer part;
    for (uint32_t i = 0; asker->session.network && airdex_network_station(asker->session.network, i, &part); i++) {
        adx_channel *channel = &l->channels[i];
        if (part.status == AIRDEX_NO_SIGNAL && !channel->silent)
            adx_log("warning: %s %s", channel->source,
                    channel->ended ? "ended before it was heard out; capture more --cycles" : "is silent");
        channel->silent = part.status == AIRDEX_NO_SIGNAL;
    }
}

static void note_stations(adx_asker *asker)
{
    adx_listener *l = asker->listener;
    airdex_station station;
    for (uint32_t i = l->count; i-- > 0;) {
        l->names[i] = NULL;
        if (!airdex_client_station(asker->session.clients[i], &station))
            continue;
        l->names[i] = station.name;
        asker->style.globe = station.space == AIRDEX_GLOBE;
    }
}

static bool check_space(const adx_asker *asker, const airdex_answer *answer, adx_fault *fault)
{
    const char *bbox = asker->asked->spec.bbox;
    double edges[4];
    if (answer->status == AIRDEX_WRONG_SPACE)
        return explain_wrong_space(asker, fault);
    if (!asker->style.globe && asker->listener->options.needs_globe && !asker->was_silent)
        return adx_fault_set(fault, "NMEA and Cursor-on-Target need degrees, and %s is on the plane",
                             asker->listener->channels[0].source);
    if (asker->style.globe && bbox && adx_parse_box(bbox, edges) && (edges[1] > 90 || edges[3] < -90))
        return adx_usage_error(fault, "--bbox is not on the globe: it takes W,S,E,N, with the longitude first");
    return true;
}

static bool check_format(const adx_asker *asker, const airdex_answer *answer, adx_fault *fault)
{
    const adx_listener *l = asker->listener;
    const adx_query_spec *spec = &asker->asked->spec;
    const char *source = l->channels[0].source;
    airdex_station station;
    if (!airdex_client_station(asker->session.clients[0], &station))
        return true;
    const char *needed;
    const char *option = adx_query_spec_unmet(spec, adx_client_link(asker->session.clients[0])->format, &needed);
    if (option)
        return adx_fault_set(fault, "--%s needs a station with %s, and %s is %s", option, needed, source,
                             station.format);
    if (!asker->was_silent && adx_link_is_ready(adx_client_link(asker->session.clients[0])) &&
        !adx_having_suits(asker, fault))
        return false;
    if (answer->status != AIRDEX_NOT_ON_AIR)
        return true;
    if (spec->kind == &adx_kind_approach)
        return adx_fault_set(
            fault, "--cautious needs a station that sends uncertainty, and %s is of an earlier release", source);
    return adx_fault_set(fault, "--%s needs a station with %s, which %s (%s) lacks", spec->kind->option,
                         spec->kind->station_options, source, station.format);
}

/* A listener that serves a screen prints nothing unless it is asked to, since nobody may be reading. */
static bool is_only_served(const adx_listen_options *options)
{
    return options->serve.count > 0 && !options->print && !options->json;
}

static bool are_all_done(const adx_listener *l)
{
    for (uint32_t i = 0; i < l->options.query_count; i++)
        if (!l->askers[i].is_done)
            return false;
    return true;
}

static bool show(adx_asker *asker, const airdex_query *query, const airdex_answer *answer, adx_fault *fault)
{
    adx_listener *l = asker->listener;
    warn_of_silence(asker);
    warn_of_categories(asker, answer->absent_categories);
    adx_display_answer(asker, query, answer);
    if (l->options.inspect)
        adx_print_inspection(l);
    else if (l->options.screen->show && !is_only_served(&l->options))
        l->options.screen->show(asker, query, answer);
    for (uint32_t i = 0; i < l->count; i++)
        l->channels[i].heard.size = 0;
    asker->answers++;
    asker->is_done = !l->options.follow || asker->answers == l->options.answers;
    bool reader_left = fflush(stdout) != 0 && errno == EPIPE;
    l->finished = reader_left || are_all_done(l);
    return reader_left || adx_flush_stdout(fault);
}

void adx_listener_answered(void *context, airdex_query *query, const airdex_answer *answer)
{
    adx_asker *asker = context;
    adx_listener *l = asker->listener;
    const adx_listen_options *options = &l->options;
    bool keeps_waiting =
        (l->live || l->sound || options->inspect || options->follow) && asker->asked->spec.deadline_s < 0;
    bool has_fallen_silent = options->follow && asker->answers > 0 && !asker->was_silent && !l->is_ending;
    note_stations(asker);
    asker->was_silent = answer->status == AIRDEX_NO_SIGNAL;
    if (l->finished || asker->is_done || (asker->was_silent && keeps_waiting && !has_fallen_silent))
        return;
    bool suits = check_space(asker, answer, &l->fault) && check_format(asker, answer, &l->fault);
    if (suits && l->whereabouts.is_unknown && l->display.is_open)
        adx_picture_withdraw(&l->display.picture, asker->number);
    if (suits && l->whereabouts.is_unknown)
        airdex_query_forget(query);
    else if (!suits || !show(asker, query, answer, &l->fault))
        l->failed = l->finished = true;
}
