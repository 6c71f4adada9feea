/* Learns how fast the caller's clock runs, from the time between two packets. docs/link.md gives the reasons.
 *
 * The link keeps one measurement of the rate, with its error and its age, and a bound on how fast the rate wanders. A
 * new measurement replaces the old one if it says more about the rate now. */
#include "client_sdk/link/internal.h"

enum {
    S_IN_HOUR = 3600,
    AGE_S_MAX = (1 << 14) - 1,
    /* Until it is seen, the wander in an hour is taken to be a tenth of the tolerance, as it is for an RC oscillator.
     */
    WANDER_OF_TOLERANCE = 10,
    WANDER_MARGIN = 3,      /* The bound is so many times the wander that was seen. */
    WANDER_MEMORY_S = 3600, /* In so long, the bound falls half of the way to what is seen. */
    /* One packet may be off its slot for other reasons, such as a stall. So it can widen the drift only by a factor,
     * which is greater if the drift would also explain a miss. */
    GROWTH = 2,
    GROWTH_AFTER_MISS = 16,
};

static bool is_measured(const adx_link *link)
{
    return link->rate.error_ppm != 0;
}

static uint32_t stated_ppm(const adx_link *link)
{
    return ADX_MIN(link->options.tolerance_ppm, ADX_RATE_PPM_MAX);
}

static uint32_t seconds_in(const adx_link *link, uint64_t ticks)
{
    uint64_t seconds = adx_divide(ticks, link->options.tick_hz);
    return (uint32_t)ADX_MIN(seconds, AGE_S_MAX);
}

static uint32_t wandered_ppm(const adx_link *link, uint32_t seconds)
{
    return link->wander_ppm * seconds / S_IN_HOUR;
}

static uint32_t magnitude(int32_t ppm)
{
    return (uint32_t)(ppm < 0 ? -ppm : ppm);
}

uint32_t adx_rate_drift_ppm(const adx_link *link, uint64_t ticks)
{
    if (!is_measured(link))
        return link->options.tolerance_ppm;
    uint32_t drift_ppm = link->rate.error_ppm + wandered_ppm(link, link->rate.age_s + seconds_in(link, ticks) / 2);
    uint32_t least_ppm = ADX_MIN(stated_ppm(link), ADX_LEAST_DRIFT_PPM);
    return ADX_MIN(ADX_MAX(drift_ppm, least_ppm), ADX_RATE_PPM_MAX);
}

static void adopt(adx_link *link, int32_t change_ppm, uint32_t error_ppm, uint32_t age_s)
{
    int32_t fast_ppm = link->rate.fast_ppm + change_ppm;
    ADX_ASSERT(error_ppm > 0);
    if (!is_measured(link)) {
        uint32_t off_ppm = ADX_MAX(stated_ppm(link), magnitude(fast_ppm));
        link->wander_ppm = (uint16_t)(off_ppm / WANDER_OF_TOLERANCE);
    }
    link->rate.fast_ppm = ADX_MAX(ADX_MIN(fast_ppm, ADX_RATE_PPM_MAX), -ADX_RATE_PPM_MAX);
    link->rate.error_ppm = ADX_MIN(error_ppm, ADX_RATE_PPM_MAX) & 0x3FFFF;
    link->rate.age_s = age_s & AGE_S_MAX;
}

/* What the errors of two measurements do not explain of their difference is wander. The bound rises at once, to no
 * more in an hour than the clock may be off in all, and falls slowly. */
static void learn_wander(adx_link *link, uint32_t off_ppm, uint32_t error_ppm, uint32_t seconds)
{
    uint32_t unexplained_ppm = off_ppm - ADX_MIN(off_ppm, error_ppm + link->rate.error_ppm);
    uint32_t seen_ppm = unexplained_ppm * S_IN_HOUR / (link->rate.age_s + seconds / 2 + 1) * WANDER_MARGIN;
    uint32_t most_ppm = ADX_MAX(stated_ppm(link), magnitude(link->rate.fast_ppm) + off_ppm);
    uint32_t bound_ppm = link->wander_ppm;
    if (seen_ppm > bound_ppm)
        bound_ppm = ADX_MAX(bound_ppm, ADX_MIN(seen_ppm, most_ppm));
    else
        bound_ppm -= (bound_ppm - seen_ppm) * seconds / (seconds + WANDER_MEMORY_S);
    link->wander_ppm = (uint16_t)ADX_MIN(bound_ppm, UINT16_MAX);
}

ADX_OWN_FRAME void adx_rate_learn(adx_link *link, uint32_t slots, bool was_missed)
{
    uint64_t ticks = adx_clock_since_anchor(link);
    uint64_t expected = adx_link_ticks_in(link, slots);
    uint64_t jitter = adx_clock_jitter(link);
    uint64_t off = ticks > expected ? ticks - expected : expected - ticks;
    /* Too short a time says nothing, and one that no clock explains is a jump of the station's or of the caller's. */
    if (expected > UINT32_MAX || jitter > expected / 4 || off > expected / 4)
        return;
    uint32_t ticks_a_million = (uint32_t)(ADX_MILLION + link->rate.fast_ppm);
    uint32_t off_ppm = (uint32_t)adx_scale(off, ticks_a_million, (uint32_t)expected);
    uint32_t error_ppm = (uint32_t)adx_scale(jitter, ticks_a_million, (uint32_t)expected) + 1;
    int32_t sign = ticks > expected ? 1 : -1;
    uint32_t seconds = seconds_in(link, ticks);
    uint32_t drift_ppm = ADX_MIN(adx_rate_drift_ppm(link, ticks), ADX_RATE_PPM_MAX);
    uint32_t credible_ppm = ADX_MAX(drift_ppm, ADX_LEAST_DRIFT_PPM) * (was_missed ? GROWTH_AFTER_MISS : GROWTH);
    uint32_t limited_ppm = ADX_MIN(off_ppm, credible_ppm);

    if (is_measured(link))
        learn_wander(link, limited_ppm, error_ppm, seconds);
    uint32_t kept_ppm = drift_ppm;
    if (is_measured(link))
        kept_ppm = link->rate.error_ppm + wandered_ppm(link, link->rate.age_s + seconds / 2);
    if (off_ppm > drift_ppm + error_ppm) {
        /* Either rate may be the wrong one, so both are allowed for until the next packet decides. */
        uint32_t far_ppm = ADX_MIN(off_ppm + error_ppm, credible_ppm);
        adopt(link, sign * (int32_t)((far_ppm - drift_ppm) / 2), (far_ppm + drift_ppm) / 2 + 1, 0);
    } else if (error_ppm <= kept_ppm || off_ppm > kept_ppm + error_ppm) {
        adopt(link, sign * (int32_t)off_ppm, error_ppm, seconds / 2);
    } else {
        link->rate.age_s = ADX_MIN(link->rate.age_s + seconds, AGE_S_MAX) & AGE_S_MAX;
    }
}
