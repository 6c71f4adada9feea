#include "index_formats/air/wire/ax25.h"

#include "index_formats/air/wire/frame.h"

enum {
    CALL_LETTERS = 6,
    SSID_MAX = 15,
    RESERVED_BITS = 0x60,
    COMMAND_BIT = 0x80, /* A command has it in its destination, and not in its source. */
    LAST_ADDRESS_BIT = 1,

    POLL_BIT = 0x10,

};

static bool is_digit(int letter)
{
    return letter >= '0' && letter <= '9';
}

static bool is_in_callsigns(int letter)
{
    return is_digit(letter) || (letter >= 'A' && letter <= 'Z');
}

static int capital(char letter)
{
    return letter >= 'a' && letter <= 'z' ? letter - 'a' + 'A' : letter;
}

/* Letters are padded with spaces, and shifted up by one bit. */
static bool put_address(uint8_t *address, const char *call, unsigned bits)
{
    unsigned ssid = 0;
    if (!is_in_callsigns(capital(*call)))
        return false;
    for (size_t i = 0; i < CALL_LETTERS; i++)
        address[i] = (uint8_t)((is_in_callsigns(capital(*call)) ? capital(*call++) : ' ') << 1);
    if (call[0] == '-' && is_digit(call[1]))
        for (call++; is_digit(*call) && ssid <= SSID_MAX; call++)
            ssid = 10 * ssid + (unsigned)(*call - '0');
    address[CALL_LETTERS] = (uint8_t)(RESERVED_BITS | ssid << 1 | bits);
    return *call == '\0' && ssid <= SSID_MAX;
}

bool adx_ax25_header(const char *callsign, uint8_t header[ADX_AX25_HEADER_BYTES])
{
    put_address(header, "AIRDEX", COMMAND_BIT);
    header[ADX_AX25_HEADER_BYTES - 2] = ADX_AX25_UI;
    header[ADX_AX25_HEADER_BYTES - 1] = ADX_AX25_NO_LAYER_3;
    return put_address(header + ADX_AX25_ADDRESS_BYTES, callsign, LAST_ADDRESS_BIT);
}

bool adx_ax25_is_addressed(const uint8_t *frame, size_t size)
{
    if (size < ADX_AX25_HEADER_BYTES)
        return false;
    for (size_t i = 0; i < ADX_AX25_ADDRESS_BYTES + CALL_LETTERS; i++)
        if (i != CALL_LETTERS && (frame[i] % 2 != 0 || !(is_in_callsigns(frame[i] / 2) || frame[i] / 2 == ' ')))
            return false;
    return true;
}

/* Where a UI frame's information starts, or else its size. Its last address, after any repeaters', ends in an odd byte.
 */
static size_t skip_header(const uint8_t *frame, size_t size)
{
    size_t at = 2 * (size_t)ADX_AX25_ADDRESS_BYTES;
    while (at + 2 <= size && frame[at - 1] % 2 == 0)
        at += ADX_AX25_ADDRESS_BYTES;
    return at + 2 <= size && (frame[at] & ~POLL_BIT) == ADX_AX25_UI ? at + 2 : size;
}

/* A bucket's first byte is odd, and so cannot be that of an address. Some programs end a frame's text with a line end,
 * so a bucket may be followed by one. */
size_t adx_ax25_bucket(const uint8_t *frame, size_t size, const uint8_t **bucket)
{
    size_t at = size > 0 && frame[0] == ADX_SYNC ? 0 : skip_header(frame, size);
    *bucket = frame + at;
    size -= at;
    if (size > ADX_BUCKET_MIN && adx_frame_size(*bucket) == size - 1 && frame[at + size - 1] == '\n')
        size--;
    return size >= ADX_BUCKET_MIN && size <= ADX_BUCKET_MAX && **bucket == ADX_SYNC ? size : 0;
}
