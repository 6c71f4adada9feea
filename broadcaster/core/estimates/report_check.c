#include "broadcaster/core/estimates/report_check.h"

#include "broadcaster/core/estimates/model.h"

#define KNOT (1852.0 / 3600)
#define FIX_NOISE_M 10.0
#define AGREEING_SHARE 0.3 /* Of the longer way. The nearest wrong units that matter are off by a half. */
#define UNIT_SHARE 0.1     /* Another unit must fit so much better than that. */

enum {
    VERDICT_NOISES = 5, /* A verdict needs a way so many times as long as the noise of a fix. */
    RESTING_S = 60,     /* Or else both the reports and the fixes have said for so long that the object stays. */
    MOST_TRUST = 1,     /* So one odd step, such as a sharp turn, does not overthrow reports that have been right. */
    LEAST_TRUST = -3,
};

/* Knots, km/h or mph that were taken for m/s; m/s or km/h that were taken for knots. */
static const double unit_factors[] = {1, KNOT, 1 / 3.6, 0.44704, 1 / KNOT, 1 / 3.6 / KNOT};

enum { UNITS = sizeof unit_factors / sizeof *unit_factors };

double adx_report_check_factor(const adx_report_check *check)
{
    return unit_factors[check->unit];
}

static double mismatch_m(const adx_report_check *check, unsigned unit)
{
    adx_vector claimed = adx_vector_of(check->claimed);
    adx_vector gone = adx_vector_of(check->gone);
    double factor = unit_factors[unit];
    return adx_vector_length((adx_vector){claimed.east * factor - gone.east, claimed.north * factor - gone.north});
}

/* UNITS if none fits. */
static unsigned fitting_unit(const adx_report_check *check)
{
    unsigned best = UNITS;
    double least_m = UNIT_SHARE * adx_vector_length(adx_vector_of(check->gone));
    for (unsigned unit = 0; unit < UNITS; unit++) {
        if (mismatch_m(check, unit) < least_m) {
            least_m = mismatch_m(check, unit);
            best = unit;
        }
    }
    return best;
}

/* An object that slows down may fit another unit by chance, so a unit must fit twice in a row. The stated one need not.
 */
static unsigned disagree(adx_report_check *check)
{
    unsigned unit = fitting_unit(check);
    if (unit == 0 || (unit < UNITS && unit == check->likely_unit)) {
        check->unit = (uint8_t)unit;
        check->trust = 0;
        return unit == 0 ? 0 : ADX_FOUND_WRONG_UNIT;
    }
    check->likely_unit = (uint8_t)unit;
    check->trust = (int8_t)ADX_MAX(check->trust - 1, LEAST_TRUST);
    return check->trust == LEAST_TRUST ? ADX_FOUND_WRONG_VELOCITY : 0;
}

static void add_step(adx_report_check *check, const adx_checked_step *step)
{
    check->claimed.east += (float)((step->before.east + step->after.east) / 2 * step->seconds);
    check->claimed.north += (float)((step->before.north + step->after.north) / 2 * step->seconds);
    check->gone.east += (float)step->way.east;
    check->gone.north += (float)step->way.north;
    check->seconds += (float)step->seconds;
}

unsigned adx_report_check_step(adx_report_check *check, const adx_checked_step *step)
{
    add_step(check, step);
    double factor = adx_report_check_factor(check);
    double noise_m = FIX_NOISE_M + step->unit_m;
    double longer_m =
        fmax(adx_vector_length(adx_vector_of(check->claimed)) * factor, adx_vector_length(adx_vector_of(check->gone)));
    bool rests = (double)check->seconds >= RESTING_S && longer_m < 2 * noise_m;
    if (longer_m < VERDICT_NOISES * noise_m && !rests)
        return 0;
    /* The velocity may have changed at any moment of the step. */
    adx_vector change = {step->after.east - step->before.east, step->after.north - step->before.north};
    double allowed_m = AGREEING_SHARE * longer_m + adx_vector_length(change) * factor * step->seconds / 2;
    unsigned flaws = 0;
    if (rests || mismatch_m(check, check->unit) <= allowed_m) {
        check->trust = (int8_t)ADX_MIN(check->trust + 1, MOST_TRUST);
        check->likely_unit = 0;
    } else {
        flaws = disagree(check);
    }
    *check = (adx_report_check){.trust = check->trust, .unit = check->unit, .likely_unit = check->likely_unit};
    return flaws;
}
