#include "client_sdk/ports/sound/tones.h"

uint32_t adx_tone_step(unsigned tone, uint32_t sample_hz)
{
    return (uint32_t)adx_divide((uint64_t)(tone == ADX_MARK ? 1200 : 2200) << 32, sample_hz);
}

/* The table has the first quarter of a turn, at the middles of 64 steps. */
int32_t adx_tone_sine(uint32_t phase)
{
    static const int16_t sines[64] = {
        201,   603,   1005,  1406,  1806,  2205,  2603,  2999,  3393,  3786,  4176,  4563,  4948,  5330,  5708,  6084,
        6455,  6823,  7186,  7545,  7900,  8250,  8595,  8935,  9269,  9598,  9921,  10238, 10549, 10853, 11151, 11442,
        11727, 12004, 12274, 12537, 12792, 13039, 13279, 13510, 13733, 13949, 14155, 14354, 14543, 14724, 14896, 15059,
        15213, 15357, 15493, 15619, 15736, 15843, 15941, 16029, 16107, 16176, 16235, 16284, 16324, 16353, 16373, 16383};
    uint32_t step = phase >> 24;
    int32_t sine = sines[step & 64 ? 63 - step % 64 : step % 64];
    return step & 128 ? -sine : sine;
}

uint16_t adx_fcs_add(uint16_t fcs, uint8_t byte)
{
    const uint16_t reflected_polynomial = 0x8408;
    fcs ^= byte;
    for (unsigned bit = 0; bit < 8; bit++)
        fcs = fcs & 1 ? (uint16_t)(fcs >> 1 ^ reflected_polynomial) : fcs >> 1;
    return fcs;
}
