#include "broadcaster/outputs/kiss_frame.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

enum {
    CALL_LETTERS = 6,
    SSID_MAX = 15,
    RESERVED_BITS = 0x60,
    COMMAND_BIT = 0x80, /* A command has it in its destination, and not in its source. */
    LAST_ADDRESS_BIT = 1,
};

/* Letters are padded with spaces, and shifted up by one bit. */
static void put_address(uint8_t *address, const char *call, size_t length, unsigned ssid, unsigned bits)
{
    for (size_t i = 0; i < CALL_LETTERS; i++)
        address[i] = (uint8_t)((i < length ? toupper((unsigned char)call[i]) : ' ') << 1);
    address[CALL_LETTERS] = (uint8_t)(RESERVED_BITS | ssid << 1 | bits);
}

bool adx_ax25_header(const char *callsign, uint8_t header[ADX_AX25_HEADER_BYTES], adx_fault *fault)
{
    size_t length = strspn(callsign, "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789");
    char *end = (char *)callsign + length;
    unsigned long ssid = end[0] == '-' && isdigit((unsigned char)end[1]) ? strtoul(end + 1, &end, 10) : 0;
    if (length == 0 || length > CALL_LETTERS || *end || ssid > SSID_MAX)
        return adx_fault_set(fault, "--callsign takes up to six letters and digits, and perhaps -1 to -15, not \"%s\"",
                             callsign);
    put_address(header, "AIRDEX", CALL_LETTERS, 0, COMMAND_BIT);
    put_address(header + ADX_AX25_ADDRESS_BYTES, callsign, length, (unsigned)ssid, LAST_ADDRESS_BIT);
    header[ADX_AX25_HEADER_BYTES - 2] = ADX_AX25_UI;
    header[ADX_AX25_HEADER_BYTES - 1] = ADX_AX25_NO_LAYER_3;
    return true;
}

size_t adx_kiss_frame(const uint8_t *ax25_header, const uint8_t *bucket, size_t size, uint8_t frame[ADX_KISS_FRAME_MAX])
{
    uint8_t *out = frame;
    ADX_ASSERT(size <= ADX_BUCKET_MAX);
    *out++ = ADX_KISS_END;
    *out++ = ADX_KISS_DATA;
    if (ax25_header)
        out = adx_kiss_escape(out, ax25_header, ADX_AX25_HEADER_BYTES);
    out = adx_kiss_escape(out, bucket, size);
    *out++ = ADX_KISS_END;
    return (size_t)(out - frame);
}
