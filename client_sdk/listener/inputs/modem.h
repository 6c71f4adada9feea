/* Hears buckets from a KISS modem, an RNode or a transparent one. A modem that goes away is opened again. */
#ifndef ADX_LISTENER_MODEM_H
#define ADX_LISTENER_MODEM_H

#include "index_formats/air/wire/frame.h"
#include "platform/text/log.h"

typedef struct adx_modem adx_modem;

/* How an RNode is to be set up. A frequency of 0, and a power below 0, is not set. */
typedef struct {
    const char *lora;
    double frequency_mhz, power_dbm;
} adx_tuning;

/* NULL if the URL is wrong or the serial port cannot be opened. A TCP modem may come later. */
adx_modem *adx_modem_open(const char *url, const adx_tuning *tuning, const adx_seal *seal, adx_fault *fault);
/* Drops the buckets that have come so far. */
void adx_modem_discard(adx_modem *modem);
/* Waits for a bucket until a time of adx_nanoseconds, and returns its size or 0. */
size_t adx_modem_hear(adx_modem *modem, int64_t until_ns, uint8_t bucket[ADX_BUCKET_MAX]);
/* It logs how much was skipped, if anything was. */
void adx_modem_close(adx_modem *modem);

#endif
