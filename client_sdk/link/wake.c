/* When to switch the radio on, and for how long. */
#include "client_sdk/link/internal.h"

enum {
    DEFAULT_DOZE_MS = 600000,
    DOZE_AFTER_MISS_MS = 60000, /* After a miss, the link soon makes sure that the station is still there. */
    CHECK_IN_MS = 3600000,      /* With a duty cycle, a long doze is broken for a packet only this often. */
    PACE_WAIT_MS = 20000,       /* Beyond this, the rounding of the pace is allowed for only until any packet is due. */
    WIDENING_BITS = 2,          /* Each miss in a row allows for four times the drift. */
    WIDENINGS_MAX = 6,
    TOKEN_SHIFT = 16, /* A window that only breaks a doze is so many halvings of it long. */
};

uint32_t adx_link_longest_doze(const adx_link *link)
{
    uint64_t ticks = link->options.max_doze_ticks;
    if (ticks == 0)
        ticks = adx_clock_is_real(link) ? adx_clock_ticks_of_ms(link, DEFAULT_DOZE_MS) : ADX_TICKS_MAX;
    return (uint32_t)ADX_MIN(ticks, ADX_TICKS_MAX);
}

/* A miss may mean that the clock is worse than was thought. Half a slot each way is enough, since the window then holds
 * some packet whatever the clock does. */
static uint32_t widening(const adx_link *link, uint64_t ahead)
{
    if (link->misses_in_row == 0 || !adx_clock_is_real(link))
        return 0;
    uint32_t drift_ppm = adx_rate_drift_ppm(link, ahead);
    uint64_t drift = adx_scale(ahead, ADX_MAX(drift_ppm, ADX_LEAST_DRIFT_PPM), ADX_MILLION);
    uint64_t wider = (drift << WIDENING_BITS * ADX_MIN(link->misses_in_row, WIDENINGS_MAX)) - drift;
    uint64_t half_slot = adx_link_ticks_in(link, 1) / 2;
    return (uint32_t)ADX_MIN(ADX_MIN(wider, half_slot), ADX_TICKS_MAX);
}

/* A packet ends with its slot. */
static void plan_packet(const adx_link *link, uint32_t slot, adx_window *window)
{
    uint64_t ahead = adx_link_ticks_in(link, slot - link->slot);
    window->widening = widening(link, ahead);
    uint64_t guard = adx_clock_guard(link, ahead) + window->widening;
    uint64_t lead = adx_link_packet_ticks(link) + guard;
    window->slot = slot;
    window->start = link->anchor_end + ahead - ADX_MIN(lead, ahead);
    window->end = link->anchor_end + ahead + guard;
    if (adx_clock_is_real(link) && !link->pace_is_exact) {
        /* The slots may be up to an eighth longer than their buckets said. */
        uint64_t any_packet = lead + lead / 4 + adx_clock_ticks_of_ms(link, PACE_WAIT_MS);
        uint64_t rounding = adx_divide(ahead, 7);
        window->end += ADX_MIN(rounding, any_packet);
    }
}

/* Where the wanted slot is too far off, the link wakes for the last packet in time. That resets its clock's error, and
 * shows whether the station is still there. With a duty cycle a packet is dear, and it is done more rarely. */
static void check_in_sooner(const adx_link *link, adx_window *window)
{
    uint64_t doze = adx_link_longest_doze(link);
    if (adx_clock_is_real(link) && link->misses_in_row > 0) {
        uint64_t sooner = adx_clock_ticks_of_ms(link, DOZE_AFTER_MISS_MS);
        doze = ADX_MIN(doze, sooner);
    } else if (link->header.packet_us > 0 && adx_clock_since_anchor(link) < adx_clock_ticks_of_ms(link, CHECK_IN_MS)) {
        return;
    }
    if (window->start <= link->now + doze)
        return;
    uint32_t slot =
        link->slot + adx_clock_slots_in(link, adx_clock_since_anchor(link) + doze + adx_link_packet_ticks(link));
    slot = ADX_MAX(slot, link->first_open_slot);
    if (slot < window->slot)
        plan_packet(link, slot, window);
}

void adx_window_plan(const adx_link *link, adx_window *window)
{
    if (!adx_link_is_searching(link)) {
        plan_packet(link, link->wanted_slot, window);
        check_in_sooner(link, window);
    } else if (adx_clock_is_real(link)) {
        *window = (adx_window){link->silence.start, link->silence.end, ADX_NEVER};
    } else {
        *window = (adx_window){link->now, link->now + 1, ADX_NEVER};
    }
    uint32_t longest_doze = adx_link_longest_doze(link);
    uint64_t latest = link->now + longest_doze;
    if (window->start > latest)
        *window = (adx_window){latest, latest + (longest_doze >> TOKEN_SHIFT) + 1, ADX_NEVER};
    window->start = ADX_MAX(window->start, link->now);
    window->end = ADX_MAX(window->end, window->start + 1);
}

uint32_t adx_link_wake(const adx_link *link, airdex_wake *wake)
{
    adx_window window;
    adx_window_plan(link, &window);
    uint32_t wake_up_ticks = link->options.wake_up_ticks;
    uint32_t gap = (uint32_t)(window.start - link->now);
    wake->doze = gap > wake_up_ticks;
    wake->at = (uint32_t)link->now + (wake->doze ? gap - wake_up_ticks : 0);
    wake->until = (uint32_t)window.start + (uint32_t)ADX_MIN(window.end - window.start, ADX_TICKS_MAX - 1);
    return window.slot;
}

adx_moment adx_link_window_end(const adx_link *link)
{
    adx_window window;
    adx_window_plan(link, &window);
    return (adx_moment){window.end};
}
