#include "broadcaster/config/timing.h"

#include "airdex_sound.h"
#include "platform/radio/rnode.h"

#include <math.h>

uint32_t adx_timing_bucket(const adx_timing_options *options)
{
    if (options->bucket)
        return options->bucket;
    return options->lora ? ADX_LORA_BYTES_MAX - options->needs.added_bytes : ADX_DEFAULT_BUCKET;
}

bool adx_timing_is_given(const adx_timing_options *options)
{
    return options->lora || options->rate > 0 || options->overhead_ms >= 0 || adx_timing_limits_duty(options);
}

bool adx_timing_lora(const adx_timing_options *options, adx_lora *lora, adx_fault *fault)
{
    if (!adx_lora_parse(options->lora, lora, fault))
        return false;
    if (options->preamble_symbols > 0)
        lora->preamble_symbols = options->preamble_symbols;
    return true;
}

/* With radios of both kinds, the longer packet counts. */
static double lora_packet_s(const adx_timing_options *options, const adx_lora *lora, uint32_t bytes)
{
    adx_lora rnode = *lora;
    if (!options->needs.has_rnode)
        return adx_lora_packet_s(lora, bytes);
    adx_rnode_adapt(&rnode);
    if (options->preamble_symbols > 0)
        rnode.preamble_symbols = options->preamble_symbols;
    double other_s = options->needs.has_other_radio ? adx_lora_packet_s(lora, bytes) : 0;
    return fmax(adx_lora_packet_s(&rnode, bytes), other_s);
}

static double jitter_ms(const adx_timing_options *options)
{
    adx_lora lora;
    adx_fault ignored;
    if (options->jitter_ms > 0 || !options->needs.has_rnode || !options->lora ||
        !adx_lora_parse(options->lora, &lora, &ignored))
        return options->jitter_ms;
    return adx_rnode_jitter_s(&lora) * 1e3;
}

/* One packet may be late, and the next early. */
double adx_timing_gap_ms(const adx_timing_options *options)
{
    return options->needs.gap_ms > 0 ? options->needs.gap_ms + 2 * jitter_ms(options) : 0;
}

static bool find_sound_ns(const adx_timing_options *options, double *packet_ns, adx_fault *fault)
{
    if (options->lora || options->rate > 0 || options->overhead_ms >= 0)
        return adx_fault_set(fault, "audio: gives the packet's time, so it excludes --lora, --rate and --overhead");
    if (options->needs.has_rnode || options->needs.has_other_radio)
        return adx_fault_set(fault, "audio: has its own timing, so it goes with no modem or gateway");
    *packet_ns = airdex_sound_packet_bits(adx_timing_bucket(options)) * 1e9 / AIRDEX_SOUND_BAUD;
    return true;
}

static bool find_packet_ns(const adx_timing_options *options, double *packet_ns, adx_fault *fault)
{
    uint32_t bucket = adx_timing_bucket(options);
    uint32_t most = ADX_LORA_BYTES_MAX - options->needs.added_bytes;
    adx_lora lora = {0};
    if (!options->lora && options->preamble_symbols > 0)
        return adx_fault_set(fault, "--preamble is for --lora");
    if (options->needs.has_sound)
        return find_sound_ns(options, packet_ns, fault);
    if (!options->lora) {
        double rate = options->rate > 0 ? options->rate : ADX_DEFAULT_RATE;
        *packet_ns = bucket * 8e9 / rate + fmax(options->overhead_ms, 0) * 1e6;
        return true;
    }
    if (options->rate > 0 || options->overhead_ms >= 0)
        return adx_fault_set(fault, "--lora gives the packet's time, so it excludes --rate and --overhead");
    if (!adx_timing_lora(options, &lora, fault))
        return false;
    if (bucket > most && options->needs.added_bytes > 0)
        return adx_fault_set(
            fault, "--bucket %u is too long for LoRa: of a packet's %d bytes the output takes %u, which leaves %u",
            bucket, ADX_LORA_BYTES_MAX, options->needs.added_bytes, most);
    if (bucket > most)
        return adx_fault_set(fault, "--bucket %u is too long for LoRa, whose packets hold at most %u bytes", bucket,
                             most);
    *packet_ns = lora_packet_s(options, &lora, bucket + options->needs.added_bytes) * 1e9;
    return true;
}

bool adx_timing_settle(const adx_timing_options *options, adx_timing *timing, adx_fault *fault)
{
    double packet_ns = 0;
    if (!find_packet_ns(options, &packet_ns, fault))
        return false;
    packet_ns = fmax(1, round(packet_ns));
    double slot_ns = ceil(packet_ns + adx_timing_gap_ms(options) * 1e6);
    if (options->duty_percent > 0)
        slot_ns = ceil(packet_ns * (100 / options->duty_percent));
    if (slot_ns > (double)ADX_SLOT_MAX_NS)
        return adx_fault_set(fault,
                             "a slot would take %.4g s, and the wire format's limit is %.1f s; use a smaller --bucket, "
                             "a faster radio or a greater --duty",
                             slot_ns / 1e9, floor((double)ADX_SLOT_MAX_NS / 1e8) / 10);
    *timing = (adx_timing){(uint64_t)slot_ns, (uint64_t)packet_ns, (uint64_t)round(jitter_ms(options) * 1e6)};
    return true;
}
