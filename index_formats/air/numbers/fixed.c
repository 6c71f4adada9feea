#include "index_formats/air/numbers/fixed.h"

#define TWO_OVER_PI UINT64_C(0x28BE60DB9391054A)

/* The sine's Taylor series: term i is (pi/2)^(2i+1) / (2i+1)!. */
static const uint64_t terms[] = {0x6487ED5110B4611A, 0x295779CC4B7CA57D, 0x0519AF19DD6AB875, 0x004CB4B3398AF617,
                                 0x0002A0F0690FDCF0, 0x00000F183A7EF444, 0x0000003D1E869A03, 0x00000000B7D6DCF9,
                                 0x0000000001AAEC33, 0x0000000000031481, 0x00000000000004A2, 0x0000000000000006};

enum {
    ALL_TERMS = sizeof terms / sizeof *terms,
    SMALL_ANGLE_TERMS = 4,     /* Below 0.35 degrees, the later terms vanish. */
    ROUGH_TERMS = 7,           /* The later terms vanish in 32 bits. */
    ANGLE_STEPS_MAX = 40,      /* Each step leaves less than a third of the error. */
    ANGLE_TOLERANCE = 1 << 12, /* It is a hundredth of a micrometre on the ground. */
};

/* The whole product. A Cortex-M0 can give only the low half, and its compiler would make a long call for the rest. */
static uint64_t widening_multiply(uint32_t a, uint32_t b)
{
#ifdef __ARM_ARCH_6M__
    uint32_t low = (a & UINT16_MAX) * (b & UINT16_MAX);
    uint32_t middle = (a >> 16) * (b & UINT16_MAX) + (low >> 16);
    uint32_t cross = (a & UINT16_MAX) * (b >> 16) + (middle & UINT16_MAX);
    uint32_t high = (a >> 16) * (b >> 16) + (middle >> 16) + (cross >> 16);
    return (uint64_t)high << 32 | a * b;
#else
    return (uint64_t)a * b;
#endif
}

/* Both ways give the same bits. */
uint64_t adx_fixed_multiply(uint64_t a, uint64_t b)
{
#ifdef __SIZEOF_INT128__
    return (uint64_t)(__extension__(unsigned __int128) a * b >> ADX_FIXED_BITS);
#else
    uint32_t a_high = (uint32_t)(a >> 32);
    uint32_t b_high = (uint32_t)(b >> 32);
    uint64_t middle = widening_multiply(a_high, (uint32_t)b) + (widening_multiply((uint32_t)a, (uint32_t)b) >> 32);
    uint64_t cross = widening_multiply((uint32_t)a, b_high) + (uint32_t)middle;
    uint64_t high = widening_multiply(a_high, b_high) + (middle >> 32) + (cross >> 32);
    return high << 2 | (uint32_t)cross >> 30;
#endif
}

/* It gives the bits of adx_fixed_multiply in half the work, which tells on a device. */
ADX_OWN_FRAME static uint64_t multiply_by_small(uint64_t a, uint32_t small)
{
    return (widening_multiply((uint32_t)(a >> 32), small) + (widening_multiply((uint32_t)a, small) >> 32)) >> 30;
}

uint64_t adx_fixed_sine(uint64_t angle)
{
    uint64_t square = adx_fixed_multiply(angle, angle);
    unsigned term = angle < ADX_ONE / 256 ? SMALL_ANGLE_TERMS : ALL_TERMS;
    uint64_t sum = terms[--term];
    while (sum <= UINT32_MAX)
        sum = terms[--term] - multiply_by_small(square, (uint32_t)sum);
    while (term-- > 0)
        sum = terms[term] -
              (square <= UINT32_MAX ? multiply_by_small(sum, (uint32_t)square) : adx_fixed_multiply(sum, square));
    uint64_t sine = adx_fixed_multiply(sum, angle);
    return ADX_MIN(sine, ADX_ONE);
}

/* The series is summed in the top 32 bits of each number. Only the last product, by the angle, is in full. */
uint64_t adx_fixed_rough_sine(uint64_t angle)
{
    uint32_t top = (uint32_t)(angle >> 31);
    uint32_t square = (uint32_t)(widening_multiply(top, top) >> 31);
    unsigned term = angle < ADX_ONE / 256 ? 2 : ROUGH_TERMS;
    uint32_t sum = (uint32_t)(terms[--term] >> 32);
    while (term-- > 0)
        sum = (uint32_t)(terms[term] >> 32) - (uint32_t)(widening_multiply(sum, square) >> 31);
    return (widening_multiply(sum, (uint32_t)(angle >> 32)) << 2) + (widening_multiply(sum, (uint32_t)angle) >> 30);
}

/* The root is found a bit at a time, as by hand. */
uint64_t adx_root(uint64_t square, unsigned places)
{
    uint64_t root = 0;
    uint64_t remainder = 0;
    ADX_ASSERT(places <= ADX_ROOT_PLACES);
    unsigned bit = (64 - adx_width(square | 1)) / 2; /* Leading zeros add nothing. */
    for (square <<= 2 * bit; bit < 32 + places; bit++) {
        remainder = remainder << 2 | square >> 62;
        square <<= 2;
        root <<= 1;
        if (remainder > 2 * root) {
            remainder -= 2 * root + 1;
            root |= 1;
        }
    }
    return root;
}

/* Each step adds what the sine still lacks. That converges quickly up to half a right angle, and a larger angle is
 * found from its complement. */
uint64_t adx_fixed_angle(uint64_t square)
{
    bool is_steep = square > ADX_ONE / 2;
    if (is_steep)
        square = ADX_ONE - ADX_MIN(square, ADX_ONE);
    uint64_t sine = adx_root(square, ADX_ROOT_PLACES) << (ADX_FIXED_BITS / 2 - ADX_ROOT_PLACES);
    uint64_t lack = sine;
    uint64_t angle = 0;
    for (unsigned step = 0; step < ANGLE_STEPS_MAX && lack > ANGLE_TOLERANCE; step++) {
        angle += adx_fixed_multiply(lack, TWO_OVER_PI);
        uint64_t reached = adx_fixed_sine(angle);
        lack = sine - ADX_MIN(reached, sine);
    }
    return is_steep ? ADX_ONE - angle : angle;
}
