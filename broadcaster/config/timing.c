#include "broadcaster/config/timing.h"

#include <math.h>
#include <stdlib.h>

/* From symbols this long, a LoRa radio must use its optimisation for low data rates. */
#define LONG_SYMBOL_S 0.016

/* LoRa's bandwidths are 500 kHz divided by these, and are usually written rounded. */
static double exact_bandwidth_khz(double khz)
{
    static const unsigned divisors[] = {1, 2, 4, 8, 12, 16, 24, 32, 48, 64};
    for (size_t i = 0; i < sizeof divisors / sizeof *divisors; i++)
        if (fabs(khz - 500.0 / divisors[i]) <= 0.06)
            return 500.0 / divisors[i];
    return 0;
}

bool adx_lora_parse(const char *text, adx_lora *lora, adx_fault *fault)
{
    char *end;
    long spreading_factor = strtol(text, &end, 10);
    double khz = *end == ',' ? strtod(end + 1, &end) : -1;
    long coding_rate = *end == ',' ? strtol(end + 1, &end, 10) : 5;
    if (*end || khz < 0)
        return adx_fault_set(fault, "--lora takes SF,KHZ or SF,KHZ,CR, such as 7,125, not \"%s\"", text);
    if (spreading_factor < 5 || spreading_factor > 12)
        return adx_fault_set(fault, "--lora %s: the spreading factor is from 5 to 12", text);
    if (exact_bandwidth_khz(khz) == 0)
        return adx_fault_set(
            fault, "--lora %s: the bandwidth is 500, 250, 125, 62.5, 41.7, 31.25, 20.8, 15.6, 10.4 or 7.8 kHz", text);
    if (coding_rate < 5 || coding_rate > 8)
        return adx_fault_set(fault, "--lora %s: the coding rate is from 5 to 8, for 4/5 to 4/8", text);
    *lora = (adx_lora){(unsigned)spreading_factor, (unsigned)coding_rate, exact_bandwidth_khz(khz)};
    return true;
}

/* After the preamble and its mark, a first block of eight symbols holds the header. Further blocks follow, each of
 * `coding_rate` symbols. */
double adx_lora_packet_s(const adx_lora *lora, uint32_t bytes)
{
    enum { HEADER_BITS = 20, CRC_BITS = 16, FIRST_BLOCK_SYMBOLS = 8 };
    double factor = lora->spreading_factor;
    double symbol_s = exp2(factor) / (lora->bandwidth_khz * 1e3);
    bool is_low_factor = factor < 7;
    double mark_symbols = is_low_factor ? 6.25 : 4.25;
    double first_block_bits = 4 * (is_low_factor ? factor : factor - 2);
    double block_bits = 4 * (symbol_s >= LONG_SYMBOL_S && !is_low_factor ? factor - 2 : factor);
    double blocks = ceil(fmax(8.0 * bytes + HEADER_BITS + CRC_BITS - first_block_bits, 0) / block_bits);
    return symbol_s * (ADX_LORA_PREAMBLE_SYMBOLS + mark_symbols + FIRST_BLOCK_SYMBOLS + blocks * lora->coding_rate);
}

uint32_t adx_timing_bucket(const adx_timing_options *options)
{
    if (options->bucket)
        return options->bucket;
    return options->lora ? ADX_LORA_BYTES_MAX - options->added_bytes : ADX_DEFAULT_BUCKET;
}

bool adx_timing_is_given(const adx_timing_options *options)
{
    return options->lora || options->rate > 0 || options->overhead_ms >= 0 || options->duty_percent < 100;
}

static bool find_packet_ns(const adx_timing_options *options, double *packet_ns, adx_fault *fault)
{
    uint32_t bucket = adx_timing_bucket(options);
    uint32_t most = ADX_LORA_BYTES_MAX - options->added_bytes;
    adx_lora lora = {0};
    if (!options->lora) {
        double rate = options->rate > 0 ? options->rate : ADX_DEFAULT_RATE;
        *packet_ns = bucket * 8e9 / rate + fmax(options->overhead_ms, 0) * 1e6;
        return true;
    }
    if (options->rate > 0 || options->overhead_ms >= 0)
        return adx_fault_set(fault, "--lora gives the packet's time, so it excludes --rate and --overhead");
    if (!adx_lora_parse(options->lora, &lora, fault))
        return false;
    if (bucket > most && options->added_bytes > 0)
        return adx_fault_set(
            fault, "--bucket %u is too long for LoRa: of a packet's %d bytes the output takes %u, which leaves %u",
            bucket, ADX_LORA_BYTES_MAX, options->added_bytes, most);
    if (bucket > most)
        return adx_fault_set(fault, "--bucket %u is too long for LoRa, whose packets hold at most %u bytes", bucket,
                             most);
    *packet_ns = adx_lora_packet_s(&lora, bucket + options->added_bytes) * 1e9;
    return true;
}

bool adx_timing_settle(const adx_timing_options *options, adx_timing *timing, adx_fault *fault)
{
    double packet_ns = 0;
    if (!find_packet_ns(options, &packet_ns, fault))
        return false;
    packet_ns = fmax(1, round(packet_ns));
    double slot_ns = ceil(packet_ns * (100 / options->duty_percent));
    if (slot_ns > (double)ADX_SLOT_MAX_NS)
        return adx_fault_set(fault,
                             "a slot would take %.4g s, and the wire format's limit is %.1f s; use a smaller --bucket, "
                             "a faster radio or a greater --duty",
                             slot_ns / 1e9, floor((double)ADX_SLOT_MAX_NS / 1e8) / 10);
    *timing = (adx_timing){(uint64_t)slot_ns, (uint64_t)packet_ns, (uint64_t)round(options->jitter_ms * 1e6)};
    return true;
}
