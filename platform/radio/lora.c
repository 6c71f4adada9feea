#include "platform/radio/lora.h"

#include <math.h>
#include <stdlib.h>

/* From symbols this long, a LoRa radio must use its optimisation for low data rates. */
#define LONG_SYMBOL_S 0.016

double adx_lora_symbol_s(const adx_lora *lora)
{
    return exp2(lora->spreading_factor) / (lora->bandwidth_khz * 1e3);
}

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
    *lora = (adx_lora){(unsigned)spreading_factor, (unsigned)coding_rate, exact_bandwidth_khz(khz),
                       ADX_LORA_PREAMBLE_SYMBOLS};
    lora->optimises_low_rate = adx_lora_symbol_s(lora) >= LONG_SYMBOL_S && lora->spreading_factor >= 7;
    return true;
}

/* After the preamble and its mark, a first block of eight symbols holds the header. Further blocks follow, each of
 * `coding_rate` symbols. */
double adx_lora_packet_s(const adx_lora *lora, uint32_t bytes)
{
    enum { HEADER_BITS = 20, CRC_BITS = 16, FIRST_BLOCK_SYMBOLS = 8 };
    double factor = lora->spreading_factor;
    bool is_low_factor = factor < 7;
    double mark_symbols = is_low_factor ? 6.25 : 4.25;
    double first_block_bits = 4 * (is_low_factor ? factor : factor - 2);
    double block_bits = 4 * (lora->optimises_low_rate ? factor - 2 : factor);
    double blocks = ceil(fmax(8.0 * bytes + HEADER_BITS + CRC_BITS - first_block_bits, 0) / block_bits);
    return adx_lora_symbol_s(lora) *
           (lora->preamble_symbols + mark_symbols + FIRST_BLOCK_SYMBOLS + blocks * lora->coding_rate);
}
