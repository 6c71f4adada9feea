/* Zstandard data in memory. */
#ifndef ADX_ZSTANDARD_H
#define ADX_ZSTANDARD_H

#include "index_formats/memory/buffer.h"
#include "platform/text/log.h"

/* Whether the bytes begin with a frame, or with one of those that a decoder skips. */
bool adx_is_zstandard(const uint8_t *bytes, size_t size);
/* Replaces compressed bytes with what they hold, and leaves others be. It measures first, so that more than `limit`
 * bytes are refused in little memory. */
bool adx_zstandard_unpack(adx_buffer *bytes, size_t limit, adx_fault *fault);

#endif
