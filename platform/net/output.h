/* Where buckets go: an OSC channel, or a capture. */
#ifndef ADX_OUTPUT_H
#define ADX_OUTPUT_H

#include "platform/text/log.h"

#include <stddef.h>

typedef struct adx_output adx_output;

/* NULL on failure. */
adx_output *adx_output_open(const char *to, const char *interface, unsigned hops, adx_fault *fault);
/* Room for the next bucket, which goes out by the next flush at the latest. */
uint8_t *adx_output_add(adx_output *output, size_t size);
/* False once a capture cannot be written. A network's faults are said and counted, since they pass. */
bool adx_output_flush(adx_output *output);
uint64_t adx_output_unsent(const adx_output *output);
/* False if a capture is not whole, which it says. A reader that closed its pipe is no fault. */
bool adx_output_close(adx_output *output);

#endif
