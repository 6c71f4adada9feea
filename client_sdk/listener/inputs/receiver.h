/* A live channel as a radio: UDP, or a modem on a serial port or TCP. What goes by while it is off is dropped. */
#ifndef ADX_RECEIVER_H
#define ADX_RECEIVER_H

#include "airdex.h"
#include "client_sdk/listener/inputs/modem.h"

typedef struct {
    int fd;           /* For UDP. */
    adx_modem *modem; /* NULL for UDP. */
    bool on;
} adx_receiver;

/* It starts off. The URL and the seal are kept. Without a seal, a transparent modem's buckets must have checksums. */
bool adx_receiver_open(adx_receiver *receiver, const char *url, const char *interface, const adx_tuning *tuning,
                       const adx_seal *seal, adx_fault *fault);
void adx_receiver_switch(adx_receiver *receiver, bool on);
/* Waits for a bucket until a time of adx_nanoseconds. Returns its size, or 0; `*at_ns` is when it came, or now. */
size_t adx_receiver_hear(const adx_receiver *receiver, int64_t until_ns, uint8_t bucket[AIRDEX_BUCKET_MAX],
                         int64_t *at_ns);
void adx_receiver_close(adx_receiver *receiver);

#endif
