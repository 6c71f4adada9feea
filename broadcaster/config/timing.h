/* From a radio's settings to the size of a bucket, and the times of a packet and a slot. */
#ifndef ADX_TIMING_H
#define ADX_TIMING_H

#include "index_formats/build/edition.h"
#include "platform/radio/lora.h"

enum {

    ADX_DEFAULT_BUCKET = 256,
    ADX_DEFAULT_RATE = 2000000,
};

/* What the outputs mean for the timing. */
typedef struct {
    uint32_t added_bytes; /* The most that an output puts in a LoRa packet besides the bucket. */
    double gap_ms;        /* What a transmitter needs between two packets, besides the jitter. */
    bool has_rnode, has_other_radio, has_sound;
} adx_radio_needs;

/* An overhead below 0, and any other number that is 0, is not set. */
typedef struct {
    const char *lora;
    double rate, overhead_ms, duty_percent, jitter_ms;
    uint32_t bucket, preamble_symbols;
    adx_radio_needs needs;
} adx_timing_options;

static inline bool adx_timing_limits_duty(const adx_timing_options *options)
{
    return options->duty_percent > 0 && options->duty_percent < 100;
}

/* The settings with which a gateway sends. */
bool adx_timing_lora(const adx_timing_options *options, adx_lora *lora, adx_fault *fault);
/* The least time between two packets that the outputs need. */
double adx_timing_gap_ms(const adx_timing_options *options);

uint32_t adx_timing_bucket(const adx_timing_options *options);
/* False if the options contradict each other, or ask for what the radio or the wire format cannot do. */
bool adx_timing_settle(const adx_timing_options *options, adx_timing *timing, adx_fault *fault);
/* Whether the options say how fast the channel is. */
bool adx_timing_is_given(const adx_timing_options *options);

#endif
