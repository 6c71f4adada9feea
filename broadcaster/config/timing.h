/* From a radio's settings to the size of a bucket, and the times of a packet and a slot. */
#ifndef ADX_TIMING_H
#define ADX_TIMING_H

#include "index_formats/build/edition.h"
#include "platform/text/log.h"

enum {
    ADX_LORA_BYTES_MAX = 255,
    ADX_LORA_PREAMBLE_SYMBOLS = 8,
    ADX_DEFAULT_BUCKET = 256,
    ADX_DEFAULT_RATE = 2000000,
};

/* A bucket or a rate of 0, and an overhead below 0, is not set. */
typedef struct {
    const char *lora;
    double rate, overhead_ms, duty_percent, jitter_ms;
    uint32_t bucket;
    uint32_t added_bytes; /* The most that an output puts in a LoRa packet besides the bucket. */
} adx_timing_options;

typedef struct {
    unsigned spreading_factor;
    unsigned coding_rate; /* Bits sent for every four: 5 to 8. */
    double bandwidth_khz;
} adx_lora;

/* Reads SF,KHZ[,CR]. */
bool adx_lora_parse(const char *text, adx_lora *lora, adx_fault *fault);
/* For a packet with an explicit header and a CRC. */
double adx_lora_packet_s(const adx_lora *lora, uint32_t bytes);

uint32_t adx_timing_bucket(const adx_timing_options *options);
/* False if the options contradict each other, or ask for what the radio or the wire format cannot do. */
bool adx_timing_settle(const adx_timing_options *options, adx_timing *timing, adx_fault *fault);
/* Whether the options say how fast the channel is. */
bool adx_timing_is_given(const adx_timing_options *options);

#endif
