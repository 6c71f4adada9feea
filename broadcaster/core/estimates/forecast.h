/* Where an object is expected to go, if that is no straight line, and whether such forecasts have done better. */
#ifndef ADX_FORECAST_H
#define ADX_FORECAST_H

#include "broadcaster/core/estimates/report_check.h"
#include "index_formats/air/geometry/trust.h"

enum { ADX_FORECAST_KNOTS = 12 };

/* The seconds after its making for which a forecast has an offset. It is straight between them. */
extern const float adx_knot_s[ADX_FORECAST_KNOTS];

/* A zeroed one says nothing. */
typedef struct {
    adx_small_vector offsets[ADX_FORECAST_KNOTS]; /* In metres. */
    float past_s;                                 /* How much of it had gone by at the fix to which it is applied. */
    uint8_t knots;
} adx_forecast;

/* For how long after the fix it says something. That may be below 0. */
double adx_forecast_reach_s(const adx_forecast *forecast);
/* How far the object will be from the fix. Beyond its reach, the forecast stands still. */
adx_vector adx_forecast_way(const adx_forecast *forecast, double after_s);

/* A straight line: where it is at some moment, as metres from the fix, and its velocity. */
typedef struct {
    adx_vector way, velocity;
} adx_line;

/* The line that best fits the forecast for `length_s` round the moment `after_s`. Its `way` is for that moment. */
adx_line adx_forecast_line(const adx_forecast *forecast, double after_s, double length_s);

/* How forecasts and the straight line have fared in the same cases. Errors count by their logarithms, so that a few
 * wild ones decide nothing. Old cases fade. */
typedef struct {
    double straight, forecast; /* The means. */
    uint32_t cases;
} adx_contest;

/* There is a contest for objects at rest and for moving ones, at each age that has its own uncertainty. */
enum { ADX_CONTESTS = 2 * ADX_TRUST_AGES };

unsigned adx_contest_number(adx_movement_kind kind, double age_s);
void adx_contest_add(adx_contest *contest, double straight_error_m, double forecast_error_m);
bool adx_contest_is_decided(const adx_contest *contest);
bool adx_forecast_wins(const adx_contest *contest);
/* The typical error that one of a contest's means stands for. */
double adx_contest_metres(double mean);

#endif
