/* Between the caller's ticks and the channel's slots. A clock that is not real has one tick for each slot. */
#include "client_sdk/link/internal.h"

enum {
    NS_IN_S = 1000000000,
    ROUNDING_TICKS = 2, /* The anchor's time stamp and the time to wake are each rounded to a tick. */
    NS_BITS_MAX = 58,   /* Longer times, of over nine years, are cut short so that nothing overflows. */
};

/* Both conversions go by the rate that has been learned. */
static uint64_t ticks_of_ns(const adx_link *link, uint64_t ns)
{
    if (link->rate.fast_ppm != 0)
        ns = adx_scale(ns, (uint32_t)(ADX_MILLION + link->rate.fast_ppm), ADX_MILLION);
    return adx_scale(ns, link->options.tick_hz, NS_IN_S);
}

static uint64_t ns_of_ticks(const adx_link *link, uint64_t ticks)
{
    uint64_t ns = adx_scale(ticks, NS_IN_S, link->options.tick_hz);
    if (link->rate.fast_ppm != 0)
        ns = adx_scale(ns, ADX_MILLION, (uint32_t)(ADX_MILLION + link->rate.fast_ppm));
    return ns;
}

static uint64_t ticks_of_us(const adx_link *link, uint32_t us)
{
    return us == 0 ? 0 : ticks_of_ns(link, (uint64_t)us * 1000);
}

uint64_t adx_clock_ticks_of_ms(const adx_link *link, uint32_t ms)
{
    return ticks_of_ns(link, (uint64_t)ms * ADX_NS_IN_MS);
}

uint64_t adx_link_ticks_in(const adx_link *link, uint32_t slots)
{
    if (!adx_clock_is_real(link))
        return slots;
    bool overflows = adx_width(slots) + adx_width(link->slot_ns) > NS_BITS_MAX;
    return ticks_of_ns(link, overflows ? UINT64_C(1) << NS_BITS_MAX : slots * link->slot_ns);
}

uint32_t adx_clock_slots_in(const adx_link *link, uint64_t ticks)
{
    if (link->slot_ns == 0 && adx_clock_is_real(link))
        return 0;
    uint64_t slots = adx_clock_is_real(link) ? adx_divide(ns_of_ticks(link, ticks), link->slot_ns) : ticks;
    return (uint32_t)ADX_MIN(slots, ADX_TICKS_MAX);
}

uint64_t adx_link_packet_ticks(const adx_link *link)
{
    if (adx_clock_is_real(link) && link->pace_is_exact && link->header.packet_us > 0)
        return ticks_of_us(link, link->header.packet_us);
    return adx_link_ticks_in(link, 1);
}

/* The anchor may have been as late as the next packet is early, so the transmitter's jitter counts twice. */
uint64_t adx_clock_jitter(const adx_link *link)
{
    return ticks_of_us(link, 2 * link->header.jitter_us) + link->options.jitter_ticks + ROUNDING_TICKS;
}

uint64_t adx_clock_guard(const adx_link *link, uint64_t ticks)
{
    if (!adx_clock_is_real(link))
        return 0;
    return adx_scale(ticks, adx_rate_drift_ppm(link, ticks), ADX_MILLION) + adx_clock_jitter(link);
}

uint32_t adx_clock_slot(const adx_link *link)
{
    uint64_t ticks = adx_clock_since_anchor(link);
    uint64_t guard = adx_clock_guard(link, ticks);
    if (link->state == ADX_LINK_SEARCHING || ticks < guard)
        return link->slot + 1;
    return link->slot + 1 + adx_clock_slots_in(link, ticks - guard);
}

/* The first tick sets the clock, clear of zero. A tick shortly before the last is a late time stamp, not a wrap. */
void adx_clock_advance(adx_link *link, uint32_t tick)
{
    uint32_t ticks = tick - (uint32_t)link->now;
    if (link->now == 0)
        link->now = (UINT64_C(1) << 32) + tick;
    else if (ticks < UINT32_MAX - ADX_TICKS_MAX)
        link->now += ticks;
}

void adx_link_skip_to(adx_link *link, uint32_t tick)
{
    adx_clock_advance(link, tick);
    adx_silence_update(link);
    uint64_t ticks = adx_clock_since_anchor(link);
    if (link->state == ADX_LINK_SEARCHING || ticks == 0)
        return;
    /* The radio may be off, so a slot counts only if there is surely time to wake for its packet. */
    if (adx_clock_is_real(link))
        ticks += adx_clock_guard(link, ticks) + link->options.wake_up_ticks + adx_link_packet_ticks(link);
    uint32_t slot = link->slot + 1 + adx_clock_slots_in(link, ticks);
    link->first_open_slot = ADX_MAX(link->first_open_slot, slot);
}

/* An idle link has not seen its clock go by, so what looks like a step back of over a second is most of a wrap. */
void adx_link_check_clock(adx_link *link, uint32_t tick)
{
    uint32_t behind = (uint32_t)link->now - tick;
    if (link->now != 0 && adx_clock_is_real(link) && behind > link->options.tick_hz && behind <= INT32_MAX) {
        link->now += 0U - behind;
        adx_link_lose(link);
    }
}

void adx_link_resume_at(adx_link *link, uint32_t tick)
{
    adx_link_check_clock(link, tick);
    adx_link_skip_to(link, tick);
}

adx_moment adx_link_cycle_start(const adx_link *link)
{
    return (adx_moment){link->anchor_end - adx_link_ticks_in(link, link->slot) - adx_link_packet_ticks(link)};
}

adx_moment adx_link_heard_by(const adx_link *link, uint32_t slot)
{
    uint64_t tick = link->now;
    if (adx_link_is_searching(link) && adx_clock_is_real(link))
        tick = ADX_MAX(tick, link->silence.start) + 1;
    if (link->state != ADX_LINK_SEARCHING) {
        uint64_t slot_end = link->anchor_end + adx_link_ticks_in(link, slot - link->slot);
        tick = ADX_MAX(tick, slot_end);
    }
    return (adx_moment){tick};
}

uint32_t adx_link_packet_start(const adx_link *link)
{
    return (uint32_t)(link->now - adx_link_packet_ticks(link));
}

uint32_t adx_link_slots_in(const adx_link *link, uint64_t ticks)
{
    return adx_clock_slots_in(link, ticks + adx_link_ticks_in(link, 1) / 2);
}

uint32_t adx_link_slots_between(const adx_link *link, adx_moment earlier, adx_moment later)
{
    return adx_link_slots_in(link, later.tick - earlier.tick);
}

/* It is rounded up, so that a time that is a tick over a limit is a millisecond over it. */
uint64_t adx_link_ms_between(const adx_link *link, adx_moment earlier, adx_moment later)
{
    uint64_t ticks = later.tick - earlier.tick;
    uint64_t ns = adx_clock_is_real(link) ? ns_of_ticks(link, ticks) : ticks * link->slot_ns;
    return adx_divide(ns + ADX_NS_IN_MS - 1, ADX_NS_IN_MS);
}

uint64_t adx_link_unheard_ms(const adx_link *link)
{
    return link->slot_ns == 0 ? 0 : adx_link_ms_between(link, (adx_moment){link->anchor_end}, adx_link_now(link));
}

/* A cycle begins with its first slot, whose packet comes at that slot's end. */
adx_moment adx_link_into_cycle(const adx_link *link, uint32_t cycles_before, uint32_t ms)
{
    uint32_t slots = link->slot + 1 + cycles_before * link->header.layout.slots;
    uint64_t ticks = adx_clock_is_real(link) ? adx_clock_ticks_of_ms(link, ms)
                                             : adx_divide((uint64_t)ms * ADX_NS_IN_MS, link->header.slot_ns);
    return (adx_moment){link->anchor_end - adx_link_ticks_in(link, slots) + ticks};
}
