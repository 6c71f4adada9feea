/* Writes buckets as KISS frames. */
#ifndef ADX_KISS_FRAME_H
#define ADX_KISS_FRAME_H

#include "index_formats/air/wire/frame.h"
#include "index_formats/air/wire/kiss.h"
#include "platform/text/log.h"

enum { ADX_KISS_FRAME_MAX = 2 * (ADX_AX25_HEADER_BYTES + ADX_BUCKET_MAX) + 3 };

/* Like adx_ax25_header, for the text of --callsign. */
bool adx_callsign_header(const char *callsign, uint8_t header[ADX_AX25_HEADER_BYTES], adx_fault *fault);
/* Returns the frame's size. Without an AX.25 header, the bucket is bare. */
size_t adx_kiss_frame(const uint8_t *ax25_header, const uint8_t *bucket, size_t size,
                      uint8_t frame[ADX_KISS_FRAME_MAX]);

#endif
