#include "channel_sim/model/setup/channel.h"

#include <math.h>

#define AT(member) offsetof(adx_channel_options, member)

const adx_channel_options adx_channel_defaults = {.drift_ppm = -1, .tolerance_ppm = -1, .seed = 1, .tick_hz = 32768};

const adx_option adx_channel_option_table[] = {
    {"loss", "P", ADX_REAL, AT(loss), 0, 0.999, "the share of buckets lost"},
    {"burst", "N", ADX_REAL, AT(burst), 1, 1e9, "the mean length of a run of losses (default: they are independent)"},
    {"drift", "PPM", ADX_REAL, AT(drift_ppm), 0, 100000,
     "clocks run up to so far apart (default: a client's counts slots, or with --duty or --jitter is exact)"},
    {"seed", "S", ADX_INTEGER, AT(seed), 0, UINT32_MAX, "the same seed gives the same figures (default 1)"},
    {0},
};

const adx_option adx_receiver_option_table[] = {
    {"tick-hz", "HZ", ADX_INTEGER, AT(tick_hz), 100, 1e9,
     "with --drift: a client's 32-bit clock, which starts near its wrap (default 32768)"},
    {"tolerance-ppm", "N", ADX_REAL, AT(tolerance_ppm), 0, 250000,
     "what clients are told of their clocks (default: --drift)"},
    {"spare-records", NULL, ADX_FLAG, AT(spare_records), 0, 0,
     "never lose a bucket heard for a record, as the BGI paper assumes"},
    {0},
};

bool adx_channel_options_check(const adx_channel_options *options, adx_fault *fault)
{
    if (options->burst > 0 && options->loss > options->burst / (options->burst + 1))
        return adx_fault_set(fault, "--loss %g needs a --burst of at least %.3g", options->loss,
                             options->loss / (1 - options->loss));
    return true;
}

bool adx_fading_loses(adx_fading *fading, const adx_channel_options *options, uint64_t slot)
{
    double chance = options->loss;
    if (chance <= 0 || slot < fading->slot)
        return chance > 0 && fading->bad;
    if (options->burst > 0 && fading->slot > 0) {
        double memory = 1 - 1 / (options->burst * (1 - options->loss));
        chance += (fading->bad - options->loss) * pow(memory, (double)(slot + 1 - fading->slot));
    }
    fading->slot = slot + 1;
    return fading->bad = adx_random_share(&fading->random) < chance;
}
