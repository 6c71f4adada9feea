#include "client_sdk/listener/program/listen.h"
#include "client_sdk/listener/unpack.h"
#include "platform/io/clock.h"
#include "platform/io/key.h"
#include "platform/net/udp.h"
#include "platform/text/values.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum {
    RESULTS = 1 << 22,
    WORK = 2 << 20,
    NAMES = 8192,
    DETAILS = 32768,

    TOLERANCE_PPM = 200,
    SOUND_TOLERANCE_PPM = 2000, /* Each of two sound cards may be a part in a thousand off. */

    USUAL_BUCKET_NS = 1024000,
};

/* Only on the globe can a box wrap. */
static bool check_boxes(const adx_listener *l, adx_fault *fault)
{
    double edges[4];
    for (uint32_t i = 0; i < l->options.query_count; i++) {
        const char *box = l->options.queries[i].spec.bbox;
        if (box && adx_whereabouts_space(l) == AIRDEX_PLANE && adx_parse_box(box, edges) && edges[0] > edges[2])
            return adx_fault_set(fault, "the position is on the plane, where --bbox needs X0 not above X1");
    }
    return true;
}

/* The objects whose details are kept, for all queries together. */
static uint32_t details_wanted(const adx_listen_options *o)
{
    uint32_t wanted = 0;
    for (uint32_t i = 0; i < o->query_count; i++) {
        const adx_query_spec *spec = &o->queries[i].spec;
        if (spec->kind != &adx_kind_past)
            wanted += spec->knn && !spec->timeline ? ADX_MIN(4 * spec->knn + 32, DETAILS) : DETAILS;
    }
    return ADX_MIN(wanted, DETAILS);
}

static airdex_client_options clock_of(const adx_listener *l)
{
    uint32_t tick_hz = l->live ? 1000000000 / ADX_TICK_NS : 0;
    if (l->sound)
        tick_hz = adx_sound_rate(l->sound);
    return (airdex_client_options){.tick_hz = tick_hz,
                                   .tolerance_ppm = l->sound ? SOUND_TOLERANCE_PPM : TOLERANCE_PPM,
                                   .jitter_ticks = (uint32_t)(l->options.jitter_ms * tick_hz / 1e3)};
}

static void open_session(adx_listener *l, uint32_t number, void *unpacker)
{
    const adx_listen_options *o = &l->options;
    adx_asker *asker = &l->askers[number];
    *asker = (adx_asker){l, &o->queries[number], number};
    adx_query_spec query_spec = asker->asked->spec;
    bool globe = adx_listen_space(o) == AIRDEX_GLOBE;
    bool placed = !isnan(o->lon) || !isnan(o->x);
    adx_session_options setup = {
        .client = clock_of(l),
        .query = {.x = !placed ? 0
                       : globe ? o->lon
                               : o->x,
                  .y = !placed ? 0
                       : globe ? o->lat
                               : o->y,
                  .space = adx_whereabouts_space(l),
                  .max_results = RESULTS,
                  .record_size = AIRDEX_RECORD_MAX,
                  .follow = o->follow && !o->inspect,
                  .answered = adx_listener_answered,
                  .locate = o->track || o->gpsd ? adx_whereabouts_locate : NULL,
                  .context = asker},
        .to_x = globe ? o->to_lon : o->to_x,
        .to_y = globe ? o->to_lat : o->to_y,
        .stations = l->count,
        .switch_ticks = query_spec.switch_slots * (l->live ? USUAL_BUCKET_NS / ADX_TICK_NS : 1),
        .position_is_current = l->live && o->gpsd,
        .work = WORK,
        .names = NAMES,
        .details = details_wanted(o),
        .shared_client = number > 0 ? l->askers[0].session.clients[0] : NULL,
        .leaves_out = asker->asked->having.count > 0 ? adx_having_leaves_out : NULL,
    };
    setup.client.formats = airdex_format_list();
    setup.client.siphash = l->seal.hash;
    setup.client.key = l->seal.key;
    setup.client.unpack = adx_unpack;
    setup.client.unpacker = unpacker;
    if (o->inspect) {
        /* Any query waits for the header, and one for nothing waits for little else. */
        query_spec = adx_query_spec_defaults();
        query_spec.radius_m = 0;
        setup.details = 0;
        setup.query = (airdex_query_options){
            .max_results = 1, .x = -1e9, .y = -90, .answered = adx_listener_answered, .context = asker};
    }
    asker->style = (adx_json_style){.globe = setup.query.space != AIRDEX_PLANE,
                                    .distances = placed || o->track || o->gpsd,
                                    .changes = o->follow,
                                    .kind = query_spec.kind,
                                    .timeline = query_spec.timeline,
                                    .stations = l->count > 1 ? l->names : NULL};
    adx_session_open(&asker->session, &query_spec, &setup);
    asker->style.join = adx_query_spec_joins(&query_spec) ? asker->session.network : NULL;
}

static bool open_channels(adx_listener *l, adx_fault *fault)
{
    const adx_listen_options *o = &l->options;
    l->count = (uint32_t)o->from.count;
    l->live = o->is_sound ? o->is_live_sound : adx_is_url(o->from.items[0]);
    if (o->is_sound) {
        l->channels[0].source = o->from.items[0];
        l->sound = adx_sound_open(o->from.items[0], o->timeout_s, fault);
        return l->sound != NULL;
    }
    for (uint32_t i = 0; i < l->count; i++) {
        adx_channel *channel = &l->channels[i];
        channel->source = o->from.items[i];
        if (!l->live)
            channel->capture = adx_capture_open(channel->source, o->bucket, &l->seal, o->timeout_s, fault);
        if (l->live ? !adx_receiver_open(&channel->receiver, channel->source, o->interface, &o->tuning, &l->seal, fault)
                    : !channel->capture)
            return false;
    }
    return true;
}

static void close_channels(adx_listener *l)
{
    for (uint32_t i = 0; i < l->count; i++) {
        if (l->sound)
            adx_sound_close(l->sound);
        else if (l->live)
            adx_receiver_close(&l->channels[i].receiver);
        else
            adx_capture_close(l->channels[i].capture);
        adx_buffer_free(&l->channels[i].heard);
    }
}

static bool hear_to_the_end(adx_listener *l, adx_fault *fault)
{
    bool (*hear)(adx_listener *, adx_fault *) = l->live ? adx_hear_live : adx_hear_captures;
    if (!(l->sound ? adx_hear_sound : hear)(l, fault))
        return false;
    if (adx_stopping() && l->options.follow)
        l->finished = true;
    l->is_ending = true;
    adx_session_end(&l->askers[0].session);
    if (l->failed)
        return false;
    bool lacks_answer = false;
    for (uint32_t i = 0; i < l->options.query_count; i++)
        lacks_answer = lacks_answer || l->askers[i].answers == 0;
    if (lacks_answer && l->whereabouts.is_unknown && !adx_stopping())
        return adx_fault_set(fault, "--gpsd %s has no fix, so there is no answer", l->options.gpsd);
    if (lacks_answer && !adx_stopping())
        return adx_fault_set(fault, "%s ends before there is an answer; capture more --cycles%s", l->channels[0].source,
                             l->sound ? "" : ", or --start earlier");
    return true;
}

static bool listen_as_told(adx_listener *l, adx_fault *fault)
{
    if (l->options.inspect)
        l->options.follow = false;
    if (!adx_seal_load(l->options.key, &l->seal, fault))
        return false;
    adx_catch_signals();
    if (!adx_whereabouts_open(l, fault) || !check_boxes(l, fault) || !open_channels(l, fault))
        return false;
    void *unpacker = adx_unpacker_new();
    for (uint32_t i = 0; i < l->options.query_count; i++)
        open_session(l, i, unpacker);
    bool answered = adx_display_open(l, fault) && hear_to_the_end(l, fault);
    adx_display_close(&l->display);
    close_channels(l);
    for (uint32_t i = 0; i < l->options.query_count; i++)
        adx_session_close(&l->askers[i].session);
    adx_unpacker_free(unpacker);
    adx_whereabouts_close(&l->whereabouts);
    return answered;
}

int main(int argc, char **argv)
{
    static adx_listener l;
    if (!adx_listen_options_read(argc, argv, &l.options, &l.fault) || !listen_as_told(&l, &l.fault))
        return adx_fault_report(&l.fault);
    return 0;
}
