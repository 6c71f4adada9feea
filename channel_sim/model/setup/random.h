/* SplitMix64. Each client and each purpose has a stream of its own, so no figure hangs on the order of work. */
#ifndef ADX_RANDOM_H
#define ADX_RANDOM_H

#include <stdint.h>

typedef struct {
    uint64_t state;
} adx_random;

static inline uint64_t adx_random_bits(adx_random *random)
{
    uint64_t bits = random->state += UINT64_C(0x9E3779B97F4A7C15);
    bits = (bits ^ bits >> 30) * UINT64_C(0xBF58476D1CE4E5B9);
    bits = (bits ^ bits >> 27) * UINT64_C(0x94D049BB133111EB);
    return bits ^ bits >> 31;
}

typedef enum {
    ADX_FOR_OBJECTS,
    ADX_FOR_MOVES,
    ADX_FOR_COVERAGE,
    ADX_FOR_CLIENT,
    ADX_FOR_LOSS,
    ADX_FOR_VEHICLE,
    ADX_FOR_ROUTES
} adx_purpose;

static inline adx_random adx_random_for(uint32_t seed, adx_purpose purpose, uint32_t which)
{
    adx_random mixer = {(uint64_t)seed << 32 | (uint64_t)purpose << 28 | which};
    return (adx_random){adx_random_bits(&mixer)};
}

/* From 0 up to 1. */
static inline double adx_random_share(adx_random *random)
{
    return (double)(adx_random_bits(random) >> 11) * 0x1p-53;
}

static inline double adx_random_between(adx_random *random, double low, double high)
{
    return low + (high - low) * adx_random_share(random);
}

static inline uint32_t adx_random_below(adx_random *random, uint32_t limit)
{
    return (uint32_t)((adx_random_bits(random) >> 32) * limit >> 32);
}

#endif
