#include "broadcaster/live/streams/tnc.h"

#include "index_formats/air/wire/kiss.h"

#include <stdio.h>

enum { CALL_SIGN_BYTES = 6, LAST_ADDRESS = 1, POLL_BIT = 0x10 };

/* An address's characters are shifted left by a bit, and padded with spaces. Its last byte has the SSID. */
static void append_address(adx_buffer *lines, const uint8_t *address, char after)
{
    char suffix[8];
    unsigned ssid = address[CALL_SIGN_BYTES] >> 1 & 15;
    for (unsigned i = 0; i < CALL_SIGN_BYTES && address[i] >> 1 > ' '; i++)
        adx_buffer_append(lines, &(uint8_t){address[i] >> 1}, 1);
    if (ssid > 0)
        adx_buffer_append(lines, suffix, (size_t)snprintf(suffix, sizeof suffix, "-%u", ssid));
    adx_buffer_append(lines, &after, 1);
}

/* The path of repeaters is left out. */
static void append_packet(adx_buffer *lines, const uint8_t *frame, size_t size)
{
    size_t at = 2 * (size_t)ADX_AX25_ADDRESS_BYTES;
    while (at < size && !(frame[at - 1] & LAST_ADDRESS))
        at += ADX_AX25_ADDRESS_BYTES;
    if (at + 2 > size || (frame[at] & ~POLL_BIT) != ADX_AX25_UI || frame[at + 1] != ADX_AX25_NO_LAYER_3)
        return;
    append_address(lines, frame + ADX_AX25_ADDRESS_BYTES, '>');
    append_address(lines, frame, ':');
    for (at += 2; at < size && frame[at] != '\r' && frame[at] != '\n' && frame[at] != '\0'; at++)
        adx_buffer_append(lines, frame + at, 1);
    adx_buffer_append(lines, "\n", 1);
}

void adx_tnc_take(adx_tnc *tnc, const uint8_t *bytes, size_t size, adx_buffer *lines)
{
    for (size_t i = 0; i < size; i++) {
        uint8_t byte = bytes[i];
        if (byte == ADX_KISS_END) {
            if (tnc->size > 1 && tnc->size < sizeof tnc->frame && (tnc->frame[0] & 15) == ADX_KISS_DATA)
                append_packet(lines, tnc->frame + 1, tnc->size - 1);
            tnc->size = 0;
        } else if (byte != ADX_KISS_ESCAPE && tnc->size < sizeof tnc->frame) {
            uint8_t escaped = byte == ADX_KISS_ESCAPED_END ? ADX_KISS_END : ADX_KISS_ESCAPE;
            tnc->frame[tnc->size++] = tnc->is_escaped ? escaped : byte;
        }
        tnc->is_escaped = byte == ADX_KISS_ESCAPE;
    }
}
