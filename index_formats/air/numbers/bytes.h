/* Bounded readers for bytes and bits. Reading past the end yields zeros and sets `overrun`. */
#ifndef ADX_BYTES_H
#define ADX_BYTES_H

#include "index_formats/air/numbers/invariant.h"

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define ADX_MIN(a, b) ((a) < (b) ? (a) : (b))
#define ADX_MAX(a, b) ((a) > (b) ? (a) : (b))

/* Marks a function with many locals. Inlined, they would stay on a device's stack under its caller's other calls. */
#ifdef __GNUC__
#define ADX_OWN_FRAME __attribute__((noinline))
#else
#define ADX_OWN_FRAME
#endif

/* Marks a small function of one file that must add no frame to a device's stack. */
#ifdef __GNUC__
#define ADX_NO_FRAME __attribute__((always_inline)) static inline
#else
#define ADX_NO_FRAME static inline
#endif

/* Bits count from the most significant bit of the first byte. */
typedef struct {
    const uint8_t *bytes;
    uint32_t at, end;
    bool overrun;
} adx_bits;

static inline adx_bits adx_bits_over(const uint8_t *bytes, size_t size)
{
    return (adx_bits){bytes, 0, (uint32_t)size * 8, false};
}

/* A big-endian number of up to 8 bytes. */
static inline uint64_t adx_load(const uint8_t *bytes, unsigned size)
{
    uint64_t value = 0;
    for (unsigned i = 0; i < size; i++)
        value = value << 8 | bytes[i];
    return value;
}

/* Likewise for up to 4 bytes. */
uint32_t adx_load32(const uint8_t *bytes, unsigned size);

static inline void adx_store(uint8_t *bytes, unsigned size, uint64_t value)
{
    for (; size > 0; value >>= 8)
        bytes[--size] = (uint8_t)value;
}

/* How many bits it takes to write `value`: 0 for 0. */
static inline unsigned adx_width(uint64_t value)
{
#ifdef __GNUC__
    return value ? 64 - (unsigned)__builtin_clzll(value) : 0;
#else
    unsigned width = 0;
    for (; value; value >>= 1)
        width++;
    return width;
#endif
}

static inline unsigned adx_width32(uint32_t value)
{
#ifdef __GNUC__
    return value ? 32 - (unsigned)__builtin_clz(value) : 0;
#else
    return adx_width(value);
#endif
}

static inline uint32_t adx_ceil_div(uint32_t a, uint32_t b)
{
    return a ? (a - 1) / b + 1 : 0;
}

/* a / b. On a 32-bit machine, the compiler's routine would take 700 bytes.  */
uint64_t adx_divide(uint64_t a, uint64_t b);
/* Gives value * times / over, rounded down, where the product alone would overflow. */
uint64_t adx_scale(uint64_t value, uint32_t times, uint32_t over);

static inline uint64_t adx_magnitude(int64_t value)
{
    return value < 0 ? -(uint64_t)value : (uint64_t)value;
}

/* The remainder of a division that rounds down, which is never negative. */
uint64_t adx_modulo(int64_t value, uint64_t divisor);

/* The compiler may inline it where speed counts, and bytes.c has the one copy for where size does. */
inline bool adx_bits_flag(adx_bits *bits)
{
    uint32_t at = bits->at;
    if (at == bits->end) {
        bits->overrun = true;
        return false;
    }
    bits->at = at + 1;
    return (bits->bytes[at / 8] << at % 8 & 0x80) != 0;
}
/* These take up to 32 and up to 64 bits. */
uint32_t adx_bits_take(adx_bits *bits, unsigned width);
uint64_t adx_bits_take_wide(adx_bits *bits, unsigned width);
/* An exponential-Golomb code of the given order. */
uint64_t adx_bits_golomb(adx_bits *bits, unsigned order);
/* Seven bits a byte, most significant first; a set top bit says that more follow. */
uint64_t adx_bits_varint(adx_bits *bits);
/* A varint that must not exceed `most`. */
uint32_t adx_bits_upto(adx_bits *bits, uint32_t most);
/* A varint holding 2n for n >= 0 and -2n - 1 for n < 0. */
int32_t adx_bits_signed(adx_bits *bits);

#endif
