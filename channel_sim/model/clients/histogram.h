/* Counts values that are too many to keep. A percentile is a value that was counted, and is right to within 1%. */
#ifndef ADX_HISTOGRAM_H
#define ADX_HISTOGRAM_H

#include <stdint.h>

enum { ADX_BINS = 1 << 15 };

/* A zeroed one is empty. */
typedef struct {
    uint64_t counts[ADX_BINS];
    float greatest[ADX_BINS];
} adx_histogram;

/* The value must not be below 0. */
void adx_histogram_count(adx_histogram *histogram, float value);
void adx_histogram_merge(adx_histogram *into, const adx_histogram *other);
/* It is 0 for an empty histogram. */
double adx_histogram_percentile(const adx_histogram *histogram, unsigned percent);

#endif
