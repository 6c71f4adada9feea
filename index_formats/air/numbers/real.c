#include "index_formats/air/numbers/real.h"

enum {
    FRACTION_BITS = 52,
    EXPONENT_ALL_ONES = 0x7FF,               /* It marks infinities and NaNs. */
    EXPONENT_OF_UNIT = 1023 + FRACTION_BITS, /* With this exponent, a double is its mantissa. */
    SPARE_BITS = 9,                          /* Products and quotients are worked out to so many more bits. */
};

#define HIDDEN_BIT (UINT64_C(1) << FRACTION_BITS)

typedef union {
    double value;
    uint64_t bits;
} binary64;

static uint64_t bits_of(double value)
{
    return (binary64){.value = value}.bits;
}

static int exponent_of(double value)
{
    return (int)(bits_of(value) >> FRACTION_BITS & EXPONENT_ALL_ONES);
}

static uint64_t mantissa_of(double value)
{
    return exponent_of(value) == 0 ? 0 : bits_of(value) % HIDDEN_BIT + HIDDEN_BIT;
}

static bool is_negative(double value)
{
    return bits_of(value) >> 63 != 0;
}

/* Halves a number, and keeps it odd if anything was lost. Later rounding then still knows that it is inexact. */
static uint64_t halve(uint64_t number)
{
    return number >> 1 | (number & 1);
}

/* Rounds to the nearest double, and a tie to the even one. */
static double compose(bool negative, uint64_t mantissa, int exponent)
{
    uint64_t bits = 0;
    if (mantissa != 0) {
        /* The mantissa is brought to its 53 bits, and two more that decide the rounding. */
        for (; mantissa >= HIDDEN_BIT << 3; exponent++)
            mantissa = halve(mantissa);
        for (; mantissa < HIDDEN_BIT << 2; exponent--)
            mantissa <<= 1;
        exponent += EXPONENT_OF_UNIT + 2;
        mantissa = (mantissa + 1 + (mantissa >> 2 & 1)) >> 2;
        if (exponent >= EXPONENT_ALL_ONES)
            bits = HIDDEN_BIT * EXPONENT_ALL_ONES;
        else if (exponent > 0)
            bits = HIDDEN_BIT * (uint32_t)(exponent - 1) + mantissa; /* The hidden bit adds to the exponent. */
    }
    return (binary64){.bits = bits | (uint64_t)negative << 63}.value;
}

double adx_soft_real(int64_t integer, int exponent)
{
    return compose(integer < 0, integer < 0 ? -(uint64_t)integer : (uint64_t)integer, exponent);
}

double adx_soft_multiply(double a, double b)
{
    uint64_t addend = mantissa_of(a) << SPARE_BITS;
    uint64_t product = 0;
    for (uint64_t factor = mantissa_of(b); factor != 0; factor >>= 1) {
        product = halve(product);
        if (factor & 1)
            product += addend;
    }
    int exponent = exponent_of(a) + exponent_of(b) - 2 * EXPONENT_OF_UNIT + FRACTION_BITS - SPARE_BITS;
    return compose(is_negative(a) != is_negative(b), product, exponent);
}

double adx_soft_divide(double a, double b)
{
    uint64_t remainder = mantissa_of(a);
    uint64_t divisor = mantissa_of(b);
    uint64_t quotient = 0;
    ADX_ASSERT(divisor != 0);
    for (unsigned bit = 0; bit <= FRACTION_BITS + SPARE_BITS; bit++) {
        quotient <<= 1;
        if (remainder >= divisor) {
            remainder -= divisor;
            quotient |= 1;
        }
        remainder <<= 1;
    }
    int exponent = exponent_of(a) - exponent_of(b) - FRACTION_BITS - SPARE_BITS;
    return compose(is_negative(a) != is_negative(b), quotient | (remainder != 0), exponent);
}

int64_t adx_real_floor(double value, int exponent)
{
    uint64_t magnitude = mantissa_of(value);
    int shift = exponent_of(value) - EXPONENT_OF_UNIT + exponent;
    if (magnitude == 0)
        return 0;
    if (shift > 62 - FRACTION_BITS)
        magnitude = INT64_MAX;
    else if (shift >= 0)
        magnitude <<= shift;
    else /* The magnitude of a negative number is rounded up. */
        magnitude = ((magnitude - is_negative(value)) >> ADX_MIN(-shift, 63)) + is_negative(value);
    return is_negative(value) ? -(int64_t)magnitude : (int64_t)magnitude;
}

bool adx_real_is_finite(double value)
{
    return exponent_of(value) != EXPONENT_ALL_ONES;
}

/* An integer that ranks as the double does. */
static int64_t rank_of(double value)
{
    int64_t magnitude = (int64_t)(bits_of(value) & INT64_MAX);
    return is_negative(value) ? -magnitude : magnitude;
}

bool adx_real_is_less(double a, double b)
{
    return rank_of(a) < rank_of(b);
}

bool adx_real_is_length(double value)
{
    return (uint64_t)rank_of(value) <= HIDDEN_BIT * EXPONENT_ALL_ONES;
}
