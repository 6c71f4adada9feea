/* The keys of the questions that rank by a length. */
#ifndef ADX_KEYS_H
#define ADX_KEYS_H

#include "client_sdk/query/query.h"

/* A key that counts millimetres, rounded down. It stops at 0, and far beyond the size of any space. */
static inline uint64_t adx_millimetres(double metres)
{
    const double farthest_mm = 1e18;
    return metres > 0 ? (uint64_t)ADX_MIN(metres * 1e3, farthest_mm) : 0;
}

#endif
