/* Reads a capture or a pipe as a channel whose clock counts slots. It may start or break in mid-bucket. */
#ifndef ADX_CAPTURE_H
#define ADX_CAPTURE_H

#include "index_formats/build/edition.h"
#include "platform/text/log.h"

typedef struct adx_capture adx_capture;

typedef struct {
    const uint8_t *bytes; /* NULL: nothing whole was in that slot */
    size_t size;
    uint64_t place; /* the slot's place in the file, which is its time unless buckets were cut out or added */
} adx_captured;

/* NULL on failure. A `bucket` of 0 is found from the stream. */
adx_capture *adx_capture_open(const char *path, size_t bucket, const adx_seal *seal, double timeout_s,
                              adx_fault *fault);
/* Gives the slot at `time`, which never goes back. False if the capture has ended by then. */
bool adx_capture_read(adx_capture *capture, uint64_t time, adx_captured *captured);
/* Gives the next bucket that is whole, whoever sent it. With a NULL seal, keyed buckets are taken on trust. */
bool adx_capture_next(adx_capture *capture, adx_captured *captured);
/* Whether it ended because it cannot be read, holds no bucket, or is a pipe that stayed silent for `timeout_s`. */
bool adx_capture_failed(const adx_capture *capture, adx_fault *fault);
void adx_capture_close(adx_capture *capture);

#endif
