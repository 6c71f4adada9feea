/* Checks the velocities that an object reports against the way that its fixes go. */
#ifndef ADX_REPORT_CHECK_H
#define ADX_REPORT_CHECK_H

#include "platform/geo/metres.h"

/* An adx_vector that takes half the memory. */
typedef struct {
    float east, north;
} adx_small_vector;

static inline adx_vector adx_vector_of(adx_small_vector small)
{
    return (adx_vector){small.east, small.north};
}

static inline adx_small_vector adx_small_vector_of(adx_vector vector)
{
    return (adx_small_vector){(float)vector.east, (float)vector.north};
}

/* A zeroed one has no evidence yet. */
typedef struct {
    adx_small_vector claimed, gone; /* By the reports and by the fixes, in metres since the last verdict. */
    float seconds;
    int8_t trust;        /* Each verdict raises or lowers it. Below 0, the fixes win. */
    uint8_t unit;        /* The row of the factor that the speeds need. */
    uint8_t likely_unit; /* One that fitted the last verdict, and has yet to fit another. */
} adx_report_check;

/* One step between two fixes, and the velocities reported with them. */
typedef struct {
    adx_vector way, before, after;
    double seconds, unit_m;
} adx_checked_step;

/* Returns the adx_report_flaws that the step leads to. */
unsigned adx_report_check_step(adx_report_check *check, const adx_checked_step *step);
/* What the reported speeds must be multiplied by. */
double adx_report_check_factor(const adx_report_check *check);

static inline bool adx_reports_hold(const adx_report_check *check)
{
    return check->trust >= 0;
}

#endif
