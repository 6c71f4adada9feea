/* When to listen for a channel that is silent. docs/link.md gives the reasons for these numbers.
 *
 * A window is sure to hold a whole packet only if it is a slot and a packet long. Sweeps, a quarter of an hour apart,
 * are that long for any channel of a class, and together take just under 3% of the time. Between them, a channel that
 * was heard before gets probes of its own length, ever more rarely. One that was never heard gets a ramp of growing
 * windows at first. */
#include "client_sdk/link/internal.h"

enum {
    LONGEST_PACKET_MS = 9020, /* It is LoRa's longest at 125 kHz. */
    SWEEP_PAUSE_MS = 863000,  /* With a short sweep before and after, it is a quarter of an hour. */
    SWEEPS_TO_MEDIUM = 12,    /* They take three hours. */
    SWEEPS_TO_LONG = 48,      /* They take twelve. */
    FREE_DEBT_MS = 8000,      /* The sweeps leave this much of a day's 3%, besides the rare probes. */
    DEBT_MAX_MS = 500000,     /* The sweeps of one day can repay this, and one more probe. */
    RARE_PROBE_SHIFT = 13,    /* A probe that follows a doze 8,192 times as long costs nothing worth counting. */
    PATIENCE_MAX_MS = 600000, /* It is long enough for the whole ramp. */
};

/* The ramp's windows. The last three are also the sweeps, for slots of 9, 60 and 258 seconds. */
static const uint32_t windows_ms[] = {250, 1000, 4000, 18050, 69050, 266750};

enum { SHORT_SWEEP = 3, MEDIUM_SWEEP, LONG_SWEEP };

static void set_window(adx_silence *silence, uint64_t start, uint64_t length)
{
    silence->start = start;
    silence->end = start + length;
}

/* The length that is sure to hold a packet of the channel last heard, whose pace may have been rounded down. */
static uint64_t probe_length(const adx_link *link)
{
    uint64_t ticks = adx_link_ticks_in(link, 1) + adx_link_packet_ticks(link);
    return ticks + ticks / 4 + adx_clock_guard(link, 0);
}

static bool plan_ramp(adx_link *link)
{
    adx_silence *silence = &link->silence;
    bool is_patient = link->now < silence->patient_until;
    bool stays_awake = is_patient || link->shares_radio || adx_link_stays_awake(link);
    if (!stays_awake && (link->slot_ns != 0 || silence->ramp > SHORT_SWEEP))
        return false;
    uint64_t length = adx_clock_ticks_of_ms(link, windows_ms[silence->ramp]);
    set_window(silence, link->now, length + link->options.wake_up_ticks + link->options.jitter_ticks + 1);
    if (is_patient)
        silence->end = ADX_MIN(silence->end, silence->patient_until);
    if (silence->ramp < LONG_SWEEP)
        silence->ramp++;
    silence->next_sweep = silence->end + adx_clock_ticks_of_ms(link, SWEEP_PAUSE_MS);
    return true;
}

/* The doze before a probe is half of the silence so far, so a channel that comes back soon is found soon. */
static bool plan_probe(adx_link *link)
{
    adx_silence *silence = &link->silence;
    uint64_t length = probe_length(link);
    uint64_t rare_doze = (length + link->options.wake_up_ticks) << RARE_PROBE_SHIFT;
    uint64_t doze = ADX_MIN((link->now - silence->began) / 2, rare_doze);
    if (link->slot_ns == 0 || link->now + doze >= silence->next_sweep)
        return false;
    if (doze < rare_doze) {
        if (silence->debt > adx_clock_ticks_of_ms(link, DEBT_MAX_MS))
            return false;
        silence->debt += length;
    }
    set_window(silence, link->now + doze, length);
    return true;
}

/* Until a debt is repaid, a sweep is only as long as the channel last heard needs, or is left out if it is too short
 * for that channel. */
static uint64_t repay(adx_link *link, unsigned sweep, uint64_t length)
{
    adx_silence *silence = &link->silence;
    uint64_t packet = adx_link_packet_ticks(link);
    uint64_t longest_packet = adx_clock_ticks_of_ms(link, LONGEST_PACKET_MS);
    uint64_t needed = probe_length(link);
    if (sweep != LONG_SWEEP && adx_link_ticks_in(link, 1) + ADX_MIN(packet, longest_packet) > length)
        needed = 0;
    uint64_t saved = length - ADX_MIN(needed, length);
    silence->debt -= ADX_MIN(saved, silence->debt);
    return length - saved;
}

static void plan_sweep(adx_link *link)
{
    adx_silence *silence = &link->silence;
    unsigned sweep = SHORT_SWEEP;
    silence->sweeps++;
    if (silence->sweeps % SWEEPS_TO_MEDIUM == 0)
        sweep = silence->sweeps % SWEEPS_TO_LONG == 0 ? LONG_SWEEP : MEDIUM_SWEEP;
    uint64_t length = adx_clock_ticks_of_ms(link, windows_ms[sweep]);
    if (silence->debt > adx_clock_ticks_of_ms(link, FREE_DEBT_MS))
        length = repay(link, sweep, length);
    set_window(silence, ADX_MAX(silence->next_sweep, link->now), length + 1);
    silence->next_sweep = silence->end + adx_clock_ticks_of_ms(link, SWEEP_PAUSE_MS);
}

void adx_silence_update(adx_link *link)
{
    if (!adx_link_is_searching(link) || !adx_clock_is_real(link) || link->now < link->silence.end)
        return;
    if (!plan_ramp(link) && !plan_probe(link))
        plan_sweep(link);
    ADX_ASSERT(link->silence.end > link->now);
}

void adx_silence_begin(adx_link *link, uint64_t vain_ticks)
{
    link->silence = (adx_silence){
        .began = link->now,
        .next_sweep = link->now + adx_clock_ticks_of_ms(link, SWEEP_PAUSE_MS),
        .debt = 2 * vain_ticks, /* It is an estimate, and repaying it brings later sweeps forward. */
    };
}

void adx_link_search_afresh(adx_link *link, uint32_t patience_ms)
{
    if (!adx_link_is_searching(link))
        return;
    adx_silence_begin(link, 0);
    link->silence.patient_until = link->now + adx_clock_ticks_of_ms(link, ADX_MIN(patience_ms, PATIENCE_MAX_MS));
    adx_silence_update(link);
}

void adx_link_stay_awake(adx_link *link, uint32_t seconds, uint32_t tick)
{
    adx_clock_advance(link, tick);
    uint64_t ticks = (uint64_t)seconds * link->options.tick_hz;
    link->awake_until = link->now + ADX_MIN(ticks, UINT64_MAX / 2);
    adx_link_search_afresh(link, 0);
}
