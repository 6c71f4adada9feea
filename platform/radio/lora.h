/* LoRa's settings, and the time of a packet. */
#ifndef ADX_LORA_H
#define ADX_LORA_H

#include "platform/text/log.h"

#include <stddef.h>
#include <stdint.h>

enum { ADX_LORA_BYTES_MAX = 255, ADX_LORA_PREAMBLE_SYMBOLS = 8, ADX_LORA_POWER_DBM = 14 };

typedef struct {
    unsigned spreading_factor;
    unsigned coding_rate; /* Bits sent for every four: 5 to 8. */
    double bandwidth_khz;
    unsigned preamble_symbols;
    bool optimises_low_rate;
} adx_lora;

/* Reads SF,KHZ[,CR]. The rest is as a gateway has it. */
bool adx_lora_parse(const char *text, adx_lora *lora, adx_fault *fault);
double adx_lora_symbol_s(const adx_lora *lora);
/* For a packet with an explicit header and a CRC. */
double adx_lora_packet_s(const adx_lora *lora, uint32_t bytes);

#endif
