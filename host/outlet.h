/* Where buckets go: an OSC channel, or a capture. */
#ifndef ADX_OUTLET_H
#define ADX_OUTLET_H

#include "host/message.h"

#include <stddef.h>

typedef struct adx_outlet adx_outlet;

/* Exits if it cannot. */
adx_outlet *adx_outlet_open(const char *to, const char *interface, unsigned hops);
/* Room for the next bucket, which goes out by the next flush at the latest. */
uint8_t *adx_outlet_add(adx_outlet *outlet, size_t size);
/* False once a capture cannot be written. A network's faults are said and counted, since they pass. */
bool adx_outlet_flush(adx_outlet *outlet);
uint64_t adx_outlet_unsent(const adx_outlet *outlet);
/* False if a capture is not whole, which it says. A reader that closed its pipe is no fault. */
bool adx_outlet_close(adx_outlet *outlet);

#endif
