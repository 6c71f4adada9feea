#include "index_formats/air/bytes.h"

uint64_t adx_bits_take(adx_bits *bits, unsigned width)
{
    if (width > 64 || width > bits->end - bits->at) {
        bits->overrun = true;
        bits->at = bits->end;
        return 0;
    }
    uint64_t value = 0;
    while (width > 0) {
        unsigned left = 8 - bits->at % 8;
        unsigned taken = ADX_MIN(left, width);
        value = value << taken | (((unsigned)bits->bytes[bits->at / 8] >> (left - taken)) & ((1U << taken) - 1));
        bits->at += taken;
        width -= taken;
    }
    return value;
}

uint64_t adx_bits_golomb(adx_bits *bits, unsigned order)
{
    unsigned width = order;
    while (!adx_bits_take(bits, 1) && !bits->overrun)
        width++;
    if (width > 62 || bits->overrun) {
        bits->overrun = true;
        return 0;
    }
    return (UINT64_C(1) << width) - (UINT64_C(1) << order) + adx_bits_take(bits, width);
}

uint64_t adx_bits_varint(adx_bits *bits)
{
    uint64_t value = 0;
    for (int i = 0; i < 9; i++) {
        uint64_t byte = adx_bits_take(bits, 8);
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
#if SIZE_MAX > UINT32_MAX
    return a / b;
#else
    if ((a | b) <= UINT32_MAX)
        return (uint32_t)a / (uint32_t)b;
    uint64_t rest = 0;
    for (unsigned bit = 0; bit < 64; bit++) {
        rest = rest << 1 | a >> 63;
        a = a << 1 | (rest >= b);
        rest -= rest >= b ? b : 0;
    }
    return a;
#endif
}
