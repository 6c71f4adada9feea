#include "broadcaster/core/estimates/forecast.h"

#include "broadcaster/core/estimates/errors.h"

#define NOISE_M 10.0       /* Errors within the noise of a fix count as alike. */
#define LEAST_CHORD_S 15.0 /* A velocity is taken over at least so long on each side of its moment. */
#define LEAST_GAIN 0.05    /* A forecast must be better by this share, since it is the stranger guess. */

enum { LEAST_CASES = 50, KEPT_CASES = 1000 };

const float adx_knot_s[ADX_FORECAST_KNOTS] = {30, 60, 100, 150, 220, 320, 450, 640, 900, 1300, 1800, 2500};

double adx_forecast_reach_s(const adx_forecast *forecast)
{
    return forecast->knots > 0 ? adx_knot_s[forecast->knots - 1] - forecast->past_s : -1;
}

static adx_vector offset_at(const adx_forecast *forecast, double seconds)
{
    adx_vector from = {0, 0};
    double from_s = 0;
    for (unsigned knot = 0; knot < forecast->knots; knot++) {
        adx_vector to = adx_vector_of(forecast->offsets[knot]);
        double to_s = adx_knot_s[knot];
        if (seconds <= to_s) {
            double share = (seconds - from_s) / (to_s - from_s);
            return (adx_vector){from.east + share * (to.east - from.east),
                                from.north + share * (to.north - from.north)};
        }
        from = to;
        from_s = to_s;
    }
    return from;
}

adx_vector adx_forecast_way(const adx_forecast *forecast, double after_s)
{
    adx_vector from = offset_at(forecast, forecast->past_s);
    adx_vector to = offset_at(forecast, (double)forecast->past_s + after_s);
    return (adx_vector){to.east - from.east, to.north - from.north};
}

/* The least-squares line of a gentle curve meets it at the two Gauss points. */
adx_line adx_forecast_line(const adx_forecast *forecast, double after_s, double length_s)
{
    ADX_ASSERT(after_s >= 0 && length_s >= 0);
    double aside_s = fmax(length_s / (2 * sqrt(3)), LEAST_CHORD_S);
    double from_s = fmax(after_s - aside_s, 0);
    double chord_s = after_s + aside_s - from_s;
    adx_vector from = adx_forecast_way(forecast, from_s);
    adx_vector to = adx_forecast_way(forecast, after_s + aside_s);
    adx_vector velocity = {(to.east - from.east) / chord_s, (to.north - from.north) / chord_s};
    double on_s = after_s - from_s;
    return (adx_line){{from.east + velocity.east * on_s, from.north + velocity.north * on_s}, velocity};
}

unsigned adx_contest_number(adx_movement_kind kind, double age_s)
{
    ADX_ASSERT(kind == ADX_AT_REST || kind == ADX_MOVING);
    return kind * ADX_TRUST_AGES + adx_errors_age_number(age_s);
}

void adx_contest_add(adx_contest *contest, double straight_error_m, double forecast_error_m)
{
    contest->cases += contest->cases < UINT32_MAX;
    double weight = 1.0 / ADX_MIN(contest->cases, KEPT_CASES);
    contest->straight += weight * (log(straight_error_m + NOISE_M) - contest->straight);
    contest->forecast += weight * (log(forecast_error_m + NOISE_M) - contest->forecast);
}

bool adx_contest_is_decided(const adx_contest *contest)
{
    return contest->cases >= LEAST_CASES;
}

bool adx_forecast_wins(const adx_contest *contest)
{
    return adx_contest_is_decided(contest) && contest->forecast < contest->straight - LEAST_GAIN;
}

double adx_contest_metres(double mean)
{
    return fmax(exp(mean) - NOISE_M, 0);
}
