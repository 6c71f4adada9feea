/* KISS, the framing between a host and a packet-radio modem. */
#ifndef ADX_KISS_H
#define ADX_KISS_H

#include "index_formats/air/wire/ax25.h"

enum {
    ADX_KISS_END = 0xC0,
    ADX_KISS_ESCAPE = 0xDB,
    ADX_KISS_ESCAPED_END = 0xDC,
    ADX_KISS_ESCAPED_ESCAPE = 0xDD,
    ADX_KISS_DATA = 0, /* The command in the low half of a frame's first byte. The high half is the modem's port. */
};

/* A zeroed `used` and `state` wait for the start of a frame. */
typedef struct {
    uint8_t *buffer;
    size_t capacity, used;
    uint8_t state;
} adx_kiss_reader;

typedef enum {
    ADX_KISS_NOTHING, /* No frame has ended. */
    ADX_KISS_REPORT,  /* A frame has ended that is the modem's own business. */
    ADX_KISS_BUCKET,  /* A frame has ended that holds what begins like a bucket. */
    ADX_KISS_JUNK,    /* A frame has ended that is broken, too long, or someone else's. */
} adx_kiss_event;

/* Writes up to twice as many bytes, and returns their end. */
uint8_t *adx_kiss_escape(uint8_t *out, const uint8_t *bytes, size_t size);
/* Takes one byte. A bucket, or a report with its command, lies in the buffer and lasts until the next call. */
adx_kiss_event adx_kiss_read(adx_kiss_reader *reader, uint8_t byte, const uint8_t **bucket, size_t *size);

#endif
