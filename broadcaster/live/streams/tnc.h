/* Turns what a KISS modem hears into the lines of text in which APRS packets are written. */
#ifndef ADX_TNC_H
#define ADX_TNC_H

#include "index_formats/memory/buffer.h"

enum { ADX_TNC_FRAME_MAX = 512 }; /* Ten addresses and 256 bytes of information take 328. */

/* A zeroed one waits for a frame. */
typedef struct {
    uint8_t frame[ADX_TNC_FRAME_MAX];
    size_t size;
    bool is_escaped;
} adx_tnc;

/* Appends a line for each AX.25 UI frame that ends among the bytes. Other frames are passed over. */
void adx_tnc_take(adx_tnc *tnc, const uint8_t *bytes, size_t size, adx_buffer *lines);

#endif
