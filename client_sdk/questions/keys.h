/* The keys of the questions that rank by a length. */
#ifndef ADX_KEYS_H
#define ADX_KEYS_H

#include "client_sdk/query/query.h"
#include "index_formats/air/numbers/real.h"

/* It is rounded down, and stops at 0 and far beyond the size of any space. It needs none of a compiler's routines for
 * doubles. */
static inline uint64_t adx_thousandths(double value)
{
    const double most = 1e15;
    if (!adx_real_is_length(value))
        return 0;
    return (uint64_t)adx_real_floor(adx_real_multiply(adx_real_is_less(most, value) ? most : value, 1e3), 0);
}

static inline uint64_t adx_millimetres(double metres)
{
    return adx_thousandths(metres);
}

#endif
