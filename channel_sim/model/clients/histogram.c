#include "channel_sim/model/clients/histogram.h"

#include <math.h>
#include <string.h>

/* A bin is a float's exponent and the top seven bits of its fraction. */
void adx_histogram_count(adx_histogram *histogram, float value)
{
    uint32_t bits;
    memcpy(&bits, &value, sizeof bits);
    uint32_t bin = bits >> 16 & (ADX_BINS - 1);
    histogram->counts[bin]++;
    if (value > histogram->greatest[bin])
        histogram->greatest[bin] = value;
}

void adx_histogram_merge(adx_histogram *into, const adx_histogram *other)
{
    for (uint32_t bin = 0; bin < ADX_BINS; bin++) {
        into->counts[bin] += other->counts[bin];
        into->greatest[bin] = fmaxf(into->greatest[bin], other->greatest[bin]);
    }
}

double adx_histogram_percentile(const adx_histogram *histogram, unsigned percent)
{
    uint64_t total = 0;
    for (uint32_t bin = 0; bin < ADX_BINS; bin++)
        total += histogram->counts[bin];
    uint64_t below = 0;
    for (uint32_t bin = 0; bin < ADX_BINS; bin++) {
        below += histogram->counts[bin];
        if (below > 0 && 100 * below >= percent * total)
            return (double)histogram->greatest[bin];
    }
    return 0;
}
