#include "index_formats/air/numbers/bytes.h"

uint32_t adx_load32(const uint8_t *bytes, unsigned size)
{
    uint32_t value = 0;
    while (size-- > 0)
        value = value << 8 | *bytes++;
    return value;
}

extern inline bool adx_bits_flag(adx_bits *bits);

uint32_t adx_bits_take(adx_bits *bits, unsigned width)
{
    uint32_t at = bits->at;
    ADX_ASSERT(width <= 32 && at <= bits->end);
    if (width > bits->end - at) {
        bits->overrun = true;
        bits->at = bits->end;
        return 0;
    }
    bits->at = at + width;
#if SIZE_MAX > UINT32_MAX
    /* A host reads eight bytes at once, where there are so many left. */
    if (bits->end - at >= 64) {
        const uint8_t *b = bits->bytes + at / 8;
        uint64_t word = (uint64_t)b[0] << 56 | (uint64_t)b[1] << 48 | (uint64_t)b[2] << 40 | (uint64_t)b[3] << 32 |
                        (uint64_t)b[4] << 24 | (uint64_t)b[5] << 16 | (uint64_t)b[6] << 8 | b[7];
        return (uint32_t)(word << at % 8 >> 32 >> (32 - width));
    }
#endif
    uint32_t value = 0;
    while (width > 0) {
        unsigned taken = ADX_MIN(8 - at % 8, width);
        uint8_t unread = (uint8_t)(bits->bytes[at / 8] << at % 8);
        value = value << taken | (unsigned)unread >> (8 - taken);
        at += taken;
        width -= taken;
    }
    return value;
}

uint64_t adx_bits_take_wide(adx_bits *bits, unsigned width)
{
    uint64_t high = width > 32 ? adx_bits_take(bits, width - 32) : 0;
    return high << 32 | adx_bits_take(bits, ADX_MIN(width, 32));
}

uint64_t adx_bits_golomb(adx_bits *bits, unsigned order)
{
    unsigned width = order;
    while (!adx_bits_flag(bits) && !bits->overrun)
        width++;
    if (width > 62 || bits->overrun) {
        bits->overrun = true;
        return 0;
    }
    return (UINT64_C(1) << width) - (UINT64_C(1) << order) + adx_bits_take_wide(bits, width);
}

uint64_t adx_bits_varint(adx_bits *bits)
{
    uint64_t value = 0;
    for (int i = 0; i < 9; i++) {
        uint32_t byte = adx_bits_take(bits, 8);
        value = value << 7 | (byte & 0x7F);
        if (byte < 0x80)
            return value;
    }
    bits->overrun = true;
    return 0;
}

uint32_t adx_bits_upto(adx_bits *bits, uint32_t most)
{
    uint64_t value = adx_bits_varint(bits);
    if (value <= most)
        return (uint32_t)value;
    bits->overrun = true;
    return 0;
}

int32_t adx_bits_signed(adx_bits *bits)
{
    uint32_t value = adx_bits_upto(bits, UINT32_MAX);
    return value % 2 ? -(int32_t)(value / 2) - 1 : (int32_t)(value / 2);
}

uint64_t adx_divide(uint64_t a, uint64_t b)
{
    ADX_ASSERT(b != 0);
#if SIZE_MAX > UINT32_MAX
    return a / b;
#else
    if ((a | b) <= UINT32_MAX)
        return (uint32_t)a / (uint32_t)b;
    /* Long division, with a step for each bit that the quotient can have. */
    uint64_t quotient = 0;
    unsigned steps = 1;
    for (; b <= a / 2; b <<= 1)
        steps++;
    for (; steps > 0; steps--, b >>= 1) {
        quotient <<= 1;
        if (a >= b) {
            a -= b;
            quotient |= 1;
        }
    }
    return quotient;
#endif
}

uint64_t adx_scale(uint64_t value, uint32_t times, uint32_t over)
{
    if (value <= UINT32_MAX)
        return adx_divide(value * times, over);
    uint64_t whole = adx_divide(value, over);
    uint32_t rest = (uint32_t)value - (uint32_t)whole * over;
    return whole * times + adx_divide((uint64_t)rest * times, over);
}

uint64_t adx_modulo(int64_t value, uint64_t divisor)
{
    uint64_t rest = adx_magnitude(value) - adx_divide(adx_magnitude(value), divisor) * divisor;
    return value < 0 && rest > 0 ? divisor - rest : rest;
}
