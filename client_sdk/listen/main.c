#include "client_sdk/host/unpack.h"
#include "client_sdk/listen/listen.h"
#include "host/clock.h"
#include "host/key.h"
#include "host/udp.h"
#include "host/values.h"

#include <errno.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

enum {
    RESULTS = 1 << 22,
    WORK = 2 << 20,
    NAMES = 8192,
    TICK_NS = 1000,
    TOLERANCE_PPM = 200,
    LATE_NS = 50000000, /* a sender may stall for far longer than it is worth waking early */
    HINT_S = 2,
    USUAL_BUCKET_NS = 1024000,
};

static const char *space_name(airdex_space space)
{
    return space == AIRDEX_GLOBE ? "on the globe" : "on the plane";
}

static _Noreturn void refuse_space(const adx_listener *l)
{
    airdex_space asked = l->track.space ? l->track.space : adx_listen_space(&l->options);
    airdex_station first = {0};
    airdex_station station;
    airdex_answer share = {.status = AIRDEX_WRONG_SPACE};
    const char *first_source = NULL;
    for (uint32_t i = 0; i < l->count; i++) {
        const char *source = l->channels[i].source;
        if (!airdex_client_station(l->session.clients[i], &station))
            continue;
        if (first_source && station.space != first.space)
            adx_fail("%s (%s) is %s, and %s (%s) is %s: stations must share one space", first_source, first.name,
                     space_name(first.space), source, station.name, space_name(station.space));
        first = first_source ? first : station;
        first_source = first_source ? first_source : source;
    }
    if (asked && asked != first.space)
        adx_fail("%s is %s: give the position as %s", first_source, space_name(first.space),
                 first.space == AIRDEX_GLOBE ? "--lon and --lat" : "--x and --y");
    for (uint32_t i = 0; l->session.network && airdex_network_station(l->session.network, i, &share); i++)
        if (share.status == AIRDEX_WRONG_SPACE)
            adx_fail("%s (%s) has another --resolution than the rest: stations must share one space",
                     l->channels[i].source, l->names[i]);
    adx_fail("%s is on the plane, where --bbox needs X0 not above X1", first_source);
}

static void warn_of_categories(adx_listener *l, uint32_t absent)
{
    const char *list = l->options.question.trip ? l->options.question.trip : l->options.question.category;
    for (unsigned i = 0; list; i++, list = strchr(list, ',') ? strchr(list, ',') + 1 : NULL)
        if ((absent & ~l->warned_of) >> i & 1)
            adx_say("warning: the category \"%.*s\" is not on air", (int)strcspn(list, ","), list);
    l->warned_of |= absent;
}

static void warn_of_silence(adx_listener *l)
{
    airdex_answer part;
    for (uint32_t i = 0; l->session.network && airdex_network_station(l->session.network, i, &part); i++) {
        adx_channel *channel = &l->channels[i];
        if (part.status == AIRDEX_NO_SIGNAL && !channel->silent)
            adx_say("warning: %s %s", channel->source,
                    channel->ended ? "ended before it was heard out; capture more --cycles" : "is silent");
        channel->silent = part.status == AIRDEX_NO_SIGNAL;
    }
}

static void on_answer(void *context, airdex_query *query, const airdex_answer *answer)
{
    adx_listener *l = context;
    airdex_station station;
    for (uint32_t i = l->count; i-- > 0;) {
        bool heard = airdex_client_station(l->session.clients[i], &station);
        l->names[i] = heard ? station.name : NULL;
        l->style.globe = heard ? station.space == AIRDEX_GLOBE : l->style.globe;
    }
    bool unheard = answer->status == AIRDEX_NO_SIGNAL && (l->live || l->options.inspect || l->options.follow) &&
                   l->options.question.deadline_s < 0;
    if (unheard || l->finished)
        return;
    if (answer->status == AIRDEX_WRONG_SPACE)
        refuse_space(l);
    double edges[4];
    if (l->style.globe && l->options.question.bbox && adx_parse_box(l->options.question.bbox, edges) &&
        (edges[1] > 90 || edges[3] < -90))
        adx_refuse("--bbox is not on the globe: it takes W,S,E,N, with the longitude first");
    warn_of_silence(l);
    warn_of_categories(l, answer->absent_categories);
    if (l->options.inspect)
        adx_print_inspection(l);
    else
        adx_print_answer(l, query, answer);
    bool unread = fflush(stdout) != 0 && errno == EPIPE;
    if (!unread)
        adx_flush_output();
    l->finished = ++l->answers == l->options.answers || !l->options.follow || unread;
    for (uint32_t i = 0; i < l->count; i++)
        l->channels[i].heard.size = 0;
}

static void locate(void *context, uint32_t cycles, double *x, double *y)
{
    const adx_points *track = &((const adx_listener *)context)->track;
    const double *row = track->numbers + 2 * ADX_MIN(cycles, track->rows - 1);
    *x = row[0];
    *y = row[1];
}

static void note_heard(adx_channel *channel, uint64_t slot)
{
    adx_buffer_append(&channel->heard, &slot, sizeof slot);
}

static void check_status(const adx_listener *l, adx_channel *channel, airdex_status status)
{
    if (status == AIRDEX_WRONG_KEY && !channel->warned)
        adx_say("%s: %s", channel->source,
                l->seal.hash ? "no bucket passes under --key; is it the station's?"
                             : "its buckets are keyed; give the station's --key");
    channel->warned = channel->warned || status == AIRDEX_WRONG_KEY;
    if (status == AIRDEX_UNKNOWN_FORMAT || status == AIRDEX_UNKNOWN_VERSION || status == AIRDEX_UNKNOWN_FLAG)
        adx_fail("%s needs a later release of airdex-listen (%s)", channel->source, airdex_status_name(status));
}

static void hear_captures(adx_listener *l)
{
    uint64_t time = l->options.start;
    uint32_t open = l->count;
    uint32_t station;
    adx_session_ask(&l->session, (uint32_t)time);
    for (airdex_wake wake; !l->finished && !adx_stopping() && adx_session_next(&l->session, &wake, &station);) {
        adx_channel *channel = &l->channels[station];
        adx_captured slot = {0};
        time += wake.at - (uint32_t)time;
        if (!channel->ended && !adx_capture_read(channel->capture, time, &slot)) {
            if (time == l->options.start && l->count == 1 && !adx_stopping())
                adx_fail("--start %u is beyond the end of %s", l->options.start, channel->source);
            channel->ended = true;
            open--;
        }
        if (open == 0)
            break;
        note_heard(channel, channel->ended ? time : slot.place);
        check_status(l, channel, adx_session_hear(&l->session, slot.bytes, slot.size, (uint32_t)++time));
    }
}

static int64_t tick_ns(uint32_t tick)
{
    int64_t now = adx_nanoseconds() / TICK_NS;
    return (now + (int32_t)(tick - (uint32_t)now)) * TICK_NS;
}

static void watch_silence(const adx_listener *l, double silent_s, bool *hinted)
{
    const char *source = l->count > 1 ? "any station" : l->channels[0].source;
    if (l->options.timeout_s > 0 && silent_s >= l->options.timeout_s)
        adx_fail("nothing usable came from %s for %g s; is airdex-station sending there?", source,
                 l->options.timeout_s);
    if (silent_s >= HINT_S && !*hinted)
        adx_say("nothing usable is coming from %s; is airdex-station sending there? Still listening", source);
    *hinted = silent_s >= HINT_S;
}

static void hear_live(adx_listener *l)
{
    int64_t silent_since_ns = 0;
    bool hinted = false;
    uint32_t station;
    airdex_wake wake;
    while (!l->finished && !adx_stopping()) {
        if (!adx_session_next(&l->session, &wake, &station)) {
            adx_session_ask(&l->session, (uint32_t)(adx_nanoseconds() / TICK_NS));
            continue;
        }
        adx_channel *channel = &l->channels[station];
        for (uint32_t i = 0; i < l->count; i++)
            if (i != station || wake.doze)
                adx_receiver_switch(&l->channels[i].receiver, false);
        int64_t limit_ns = l->options.timeout_s > 0 && silent_since_ns
                               ? silent_since_ns + (int64_t)(l->options.timeout_s * 1e9)
                               : INT64_MAX;
        adx_sleep_until(ADX_MIN(tick_ns(wake.at), limit_ns));
        adx_receiver_switch(&channel->receiver, true);
        silent_since_ns = silent_since_ns ? silent_since_ns : adx_nanoseconds();

        uint8_t bucket[AIRDEX_BUCKET_MAX];
        int64_t at_ns;
        adx_frame frame;
        size_t size =
            adx_receiver_hear(&channel->receiver, ADX_MIN(tick_ns(wake.until) + LATE_NS, limit_ns), bucket, &at_ns);
        if (size > 0 && adx_frame_read(bucket, size, &frame)) {
            note_heard(channel, frame.slot);
            silent_since_ns = adx_frame_intact(bucket, size, l->seal.hash, l->seal.key) ? 0 : silent_since_ns;
        }
        if (adx_stopping())
            break;
        check_status(l, channel, adx_session_hear(&l->session, bucket, size, (uint32_t)(at_ns / TICK_NS)));
        /* A slow channel is not silent between its buckets. */
        airdex_station about = {0};
        airdex_client_station(l->session.clients[station], &about);
        if (!l->finished)
            watch_silence(l, silent_since_ns ? ((double)(at_ns - silent_since_ns) - (double)about.bucket_ns) / 1e9 : 0,
                          &hinted);
    }
}

static void open_session(adx_listener *l, void *unpacker)
{
    const adx_listen_options *o = &l->options;
    adx_question question = o->question;
    bool globe = adx_listen_space(o) == AIRDEX_GLOBE;
    bool placed = !isnan(o->lon) || !isnan(o->x);
    adx_asker asker = {
        .client = {.formats = airdex_format_list(),
                   .tick_hz = l->live ? 1000000000 / TICK_NS : 0,
                   .tolerance_ppm = TOLERANCE_PPM,
                   .jitter_ticks = (uint32_t)(o->jitter_ms * 1e6 / TICK_NS),
                   .siphash = l->seal.hash,
                   .key = l->seal.key,
                   .unpack = adx_unpack,
                   .unpacker = unpacker},
        .query = {.x = !placed ? 0
                       : globe ? o->lon
                               : o->x,
                  .y = !placed ? 0
                       : globe ? o->lat
                               : o->y,
                  .space = l->track.space ? l->track.space : adx_listen_space(o),
                  .max_results = RESULTS,
                  .record_size = AIRDEX_RECORD_MAX,
                  .follow = o->follow && !o->inspect,
                  .answered = on_answer,
                  .locate = o->track ? locate : NULL,
                  .context = l},
        .to_x = globe ? o->to_lon : o->to_x,
        .to_y = globe ? o->to_lat : o->to_y,
        .stations = l->count,
        .switch_ticks = question.switch_slots * (l->live ? USUAL_BUCKET_NS / TICK_NS : 1),
        .work = WORK,
        .names = NAMES,
    };
    if (o->inspect) {
        /* Any query waits for the header, and one for nothing waits for little else. */
        question = adx_question_defaults;
        question.radius_m = 0;
        asker.query =
            (airdex_query_options){.max_results = 1, .x = -1e9, .y = -1e9, .answered = on_answer, .context = l};
    }
    l->style = (adx_json_style){.globe = asker.query.space != AIRDEX_PLANE,
                                .distances = placed || o->track,
                                .changes = o->follow,
                                .counted = question.count || question.hotspots,
                                .hotspots = question.hotspots > 0,
                                .trip = question.trip != NULL,
                                .stations = l->count > 1 ? l->names : NULL};
    adx_session_open(&l->session, &question, &asker);
    l->style.join = adx_question_joins(&question) ? l->session.network : NULL;
}

int main(int argc, char **argv)
{
    static adx_listener l;
    adx_fault fault;
    l.options = adx_listen_options_read(argc, argv);
    l.options.follow = l.options.follow && !l.options.inspect;
    l.seal = adx_seal_load(l.options.key);
    l.count = (uint32_t)l.options.from.count;
    l.live = adx_is_url(l.options.from.items[0]);
    if (l.options.track && !adx_track_read(l.options.track, &l.track, &fault))
        adx_fail("--track %s", fault.text);
    adx_catch_signals();
    for (uint32_t i = 0; i < l.count; i++) {
        adx_channel *channel = &l.channels[i];
        channel->source = l.options.from.items[i];
        if (l.live)
            channel->receiver = adx_receiver_open(channel->source, l.options.interface);
        else
            channel->capture = adx_capture_open(channel->source, l.options.bucket, &l.seal, l.options.timeout_s);
    }
    void *unpacker = adx_unpacker_new();
    open_session(&l, unpacker);
    (l.live ? hear_live : hear_captures)(&l);
    l.finished = l.finished || (adx_stopping() && l.options.follow);
    adx_session_end(&l.session);
    if (l.answers == 0 && !adx_stopping())
        adx_fail("%s ends before there is an answer; capture more --cycles, or --start earlier", l.channels[0].source);
    for (uint32_t i = 0; i < l.count; i++) {
        if (l.live)
            adx_receiver_close(&l.channels[i].receiver);
        else
            adx_capture_close(l.channels[i].capture);
        adx_buffer_free(&l.channels[i].heard);
    }
    adx_session_close(&l.session);
    adx_unpacker_free(unpacker);
    return 0;
}
