/* The receive loops: over captures, whose clock counts slots; over sound, whose clock counts samples; and over live
 * channels. */
#include "client_sdk/listener/program/listen.h"
#include "platform/io/clock.h"

#include <inttypes.h>

enum {
    LATE_NS = 50000000, /* A sender may stall for far longer than it is worth waking early. */
    SEARCH_STEP_NS = 500000000,
    HINT_S = 2, /* After so much silence, the listener says that it hears nothing. */
};

static void note_heard(adx_channel *channel, uint64_t slot)
{
    adx_buffer_append(&channel->heard, &slot, sizeof slot);
}

static bool check_status(const adx_listener *l, adx_channel *channel, airdex_status status, adx_fault *fault)
{
    if (status == AIRDEX_WRONG_KEY && !channel->warned)
        adx_log("%s: %s", channel->source,
                l->seal.hash ? "no bucket passes under --key; is it the station's?"
                             : "its buckets are keyed; give the station's --key");
    channel->warned = channel->warned || status == AIRDEX_WRONG_KEY;
    if (status == AIRDEX_UNKNOWN_FORMAT || status == AIRDEX_UNKNOWN_VERSION || status == AIRDEX_UNKNOWN_FLAG)
        return adx_fault_set(fault, "%s needs a later release of airdex-listen (%s)", channel->source,
                             airdex_status_name(status));
    return true;
}

static void ask(adx_listener *l, uint32_t now)
{
    for (uint32_t i = 0; i < l->options.query_count; i++)
        if (!l->askers[i].is_done)
            adx_session_ask(&l->askers[i].session, now);
}

bool adx_hear_captures(adx_listener *l, adx_fault *fault)
{
    uint64_t time = l->options.start;
    uint32_t open = l->count;
    uint32_t station;
    ask(l, (uint32_t)time);
    for (airdex_wake wake;
         !l->finished && !adx_stopping() && adx_session_next(&l->askers[0].session, &wake, &station);) {
        adx_channel *channel = &l->channels[station];
        adx_captured slot = {0};
        time += wake.at - (uint32_t)time;
        if (!channel->ended && !adx_capture_read(channel->capture, time, &slot)) {
            if (adx_capture_failed(channel->capture, fault))
                return false;
            if (time == l->options.start && l->count == 1 && !adx_stopping())
                return adx_fault_set(fault, "--start %u is beyond the end of %s", l->options.start, channel->source);
            channel->ended = true;
            open--;
        }
        if (open == 0)
            break;
        note_heard(channel, channel->ended ? time : slot.place);
        time++;
        if (!check_status(l, channel, adx_session_hear(&l->askers[0].session, slot.bytes, slot.size, (uint32_t)time),
                          fault))
            return false;
    }
    return true;
}

bool adx_hear_sound(adx_listener *l, adx_fault *fault)
{
    adx_session *session = &l->askers[0].session;
    uint32_t station;
    airdex_wake wake;
    uint32_t lost = 0;
    adx_session_keep_searching(session, 0);
    while (!l->finished && !adx_stopping()) {
        const uint8_t *bucket = NULL;
        size_t size;
        adx_frame frame;
        if (!adx_session_next(session, &wake, &station)) {
            ask(l, (uint32_t)adx_sound_now(l->sound));
            continue;
        }
        if (!adx_sound_hear(l->sound, &wake, &bucket, &size))
            break;
        if (size > 0 && adx_frame_read(bucket, size, &frame))
            note_heard(l->channels, frame.slot);
        bool was_following = airdex_client_link(session->clients[0], NULL) == AIRDEX_LINK_FOLLOWING;
        uint32_t lost_before = airdex_client_counters(session->clients[0]).lost;
        if (!check_status(l, l->channels, adx_session_hear(session, bucket, size, (uint32_t)adx_sound_now(l->sound)),
                          fault))
            return false;
        if (was_following)
            lost += airdex_client_counters(session->clients[0]).lost - lost_before;
        if (l->live && l->display.is_open)
            adx_picture_note_link(&l->display.picture, session->clients[0], adx_wall_ms());
        if (!l->finished && !adx_whereabouts_check(l, fault))
            return false;
    }
    if (lost > 0)
        adx_log("--from %s: %" PRIu32 " buckets that were listened for could not be decoded", l->channels[0].source,
                lost);
    return l->finished || !adx_sound_failed(l->sound, fault);
}

int64_t adx_tick_ns(const adx_listener *l, uint32_t tick)
{
    if (l->sound) {
        int64_t samples = (int32_t)(tick - (uint32_t)adx_sound_now(l->sound));
        return adx_nanoseconds() + samples * 1000000000 / adx_sound_rate(l->sound);
    }
    int64_t now = adx_nanoseconds() / ADX_TICK_NS;
    return (now + (int32_t)(tick - (uint32_t)now)) * ADX_TICK_NS;
}

static bool watch_silence(const adx_listener *l, double silent_s, bool *hinted, adx_fault *fault)
{
    const char *source = l->count > 1 ? "any station" : l->channels[0].source;
    if (l->options.timeout_s > 0 && silent_s >= l->options.timeout_s)
        return adx_fault_set(fault, "nothing usable came from %s for %g s; is airdex-station sending there?", source,
                             l->options.timeout_s);
    if (silent_s >= HINT_S && !*hinted)
        adx_log("nothing usable is coming from %s; is airdex-station sending there? Still listening", source);
    *hinted = silent_s >= HINT_S;
    return true;
}

/* A modem may hold a packet back until the channel is clear, and takes its time to decode it. */
static int64_t lateness_ns(const adx_listener *l, uint32_t station)
{
    airdex_station about = {0};
    if (l->channels[station].receiver.modem)
        airdex_client_station(l->askers[0].session.clients[station], &about);
    return ADX_MAX((int64_t)about.bucket_ns / 2, LATE_NS);
}

bool adx_hear_live(adx_listener *l, adx_fault *fault)
{
    int64_t silent_since_ns = 0;
    bool hinted = false;
    uint32_t station;
    airdex_wake wake;
    adx_session_keep_searching(&l->askers[0].session, (uint32_t)(adx_nanoseconds() / ADX_TICK_NS));
    while (!l->finished && !adx_stopping()) {
        if (!adx_session_next(&l->askers[0].session, &wake, &station)) {
            ask(l, (uint32_t)(adx_nanoseconds() / ADX_TICK_NS));
            continue;
        }
        adx_channel *channel = &l->channels[station];
        for (uint32_t i = 0; i < l->count; i++)
            if (i != station || wake.doze)
                adx_receiver_switch(&l->channels[i].receiver, false);
        int64_t limit_ns = l->options.timeout_s > 0 && silent_since_ns
                               ? silent_since_ns + (int64_t)(l->options.timeout_s * 1e9)
                               : INT64_MAX;
        adx_sleep_until(ADX_MIN(adx_tick_ns(l, wake.at), limit_ns));
        adx_receiver_switch(&channel->receiver, true);
        silent_since_ns = silent_since_ns ? silent_since_ns : adx_nanoseconds();

        uint8_t bucket[AIRDEX_BUCKET_MAX];
        int64_t at_ns;
        adx_frame frame;
        int64_t until_ns = ADX_MIN(adx_tick_ns(l, wake.until) + lateness_ns(l, station), limit_ns);
        airdex_slot expected;
        /* A search may listen for minutes at a time, so it is broken off to say that nothing comes. */
        int64_t break_ns = adx_nanoseconds() + SEARCH_STEP_NS;
        bool is_broken_off = !airdex_client_next_slot(l->askers[0].session.clients[station], &expected) &&
                             break_ns < ADX_MIN(until_ns, adx_tick_ns(l, wake.until));
        if (is_broken_off)
            until_ns = break_ns;
        size_t size = adx_receiver_hear(&channel->receiver, until_ns, bucket, &at_ns);
        if (size > 0 && adx_frame_read(bucket, size, &frame)) {
            note_heard(channel, frame.slot);
            silent_since_ns = adx_frame_intact(bucket, size, l->seal.hash, l->seal.key) ? 0 : silent_since_ns;
        }
        if (adx_stopping())
            break;
        /* A break is no miss, and must not count as a bucket heard. */
        uint32_t tick = (uint32_t)(at_ns / ADX_TICK_NS);
        if ((size > 0 || !is_broken_off) &&
            !check_status(l, channel, adx_session_hear(&l->askers[0].session, bucket, size, tick), fault))
            return false;
        if (l->display.is_open && (size > 0 || !is_broken_off))
            adx_picture_note_link(&l->display.picture, l->askers[0].session.clients[station], adx_wall_ms());
        /* A slow channel is not silent between its buckets. */
        airdex_station about = {0};
        airdex_client_station(l->askers[0].session.clients[station], &about);
        double silent_s = silent_since_ns ? ((double)(at_ns - silent_since_ns) - (double)about.bucket_ns) / 1e9 : 0;
        if (!l->finished && (!watch_silence(l, silent_s, &hinted, fault) || !adx_whereabouts_check(l, fault)))
            return false;
    }
    return true;
}
