/* AX.25 UI frames, in which packet radio carries a bucket. */
#ifndef ADX_AX25_H
#define ADX_AX25_H

#include "index_formats/air/numbers/bytes.h"

enum {
    ADX_AX25_ADDRESS_BYTES = 7,
    ADX_AX25_HEADER_BYTES = 2 * ADX_AX25_ADDRESS_BYTES + 2,
    ADX_AX25_UI = 0x03,
    ADX_AX25_NO_LAYER_3 = 0xF0
};

/* Writes the header of a UI frame from CALL or CALL-SSID to AIRDEX. False if that is no callsign. */
bool adx_ax25_header(const char *callsign, uint8_t header[ADX_AX25_HEADER_BYTES]);
/* Whether a frame begins with two callsigns. */
bool adx_ax25_is_addressed(const uint8_t *frame, size_t size);
/* Finds what begins like a bucket in a UI frame, or bare, and returns its size or 0. */
size_t adx_ax25_bucket(const uint8_t *frame, size_t size, const uint8_t **bucket);

#endif
