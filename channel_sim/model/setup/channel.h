/* What a channel does to buckets: it loses them, alone or in bursts, and its clock is not the receiver's. */
#ifndef ADX_CHANNEL_H
#define ADX_CHANNEL_H

#include "channel_sim/model/setup/random.h"
#include "platform/cli/options.h"

typedef struct {
    double loss, burst, drift_ppm; /* a burst of 0: losses are independent. A drift below 0: the clock counts slots */
    double tolerance_ppm;          /* What clients are told of their clocks; below 0, the drift. */
    uint32_t seed, tick_hz;
    bool spare_records;
} adx_channel_options;

extern const adx_option adx_channel_option_table[];
/* More of the same struct, for simulated clients only. */
extern const adx_option adx_receiver_option_table[];
extern const adx_channel_options adx_channel_defaults;

bool adx_channel_options_check(const adx_channel_options *options, adx_fault *fault);

/* Gilbert and Elliott's two states, of which the bad one loses everything. */
typedef struct {
    adx_random random;
    uint64_t slot; /* the last asked about, plus one */
    bool bad;
} adx_fading;

/* Slots must be asked about in order. Those passed over cost nothing. */
bool adx_fading_loses(adx_fading *fading, const adx_channel_options *options, uint64_t slot);

#endif
