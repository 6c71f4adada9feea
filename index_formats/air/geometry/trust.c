#include "index_formats/air/geometry/trust.h"

#include "index_formats/air/geometry/movement.h"

#define LEAST_COSINE 1e-6

double adx_trust_value(adx_movement_kind kind, unsigned code)
{
    static const double units[ADX_MOVEMENT_KINDS] = {1.0 / 8, 1.0 / 4096, 1.0 / 64};
    ADX_ASSERT(code <= ADX_TRUST_CODE_MAX);
    return code == 0 ? 0 : ((4 + code % 4) << code / 4) * units[kind];
}

double adx_outside_value(unsigned code)
{
    return code <= 1 ? 0 : ((16 + code % 16) << code / 16) / 64.0;
}

double adx_trust_outside_m_s(const adx_trust *trust)
{
    return adx_trust_is_sent(trust) ? adx_outside_value(trust->bytes[ADX_TRUST_BYTES - 1]) : ADX_LEAST_OUTSIDE_M_S;
}

static double value_at(const adx_trust *trust, adx_movement_kind kind, unsigned age_number)
{
    adx_bits bits = adx_bits_over(trust->bytes, ADX_TRUST_BYTES);
    bits.at = (kind * ADX_TRUST_AGES + age_number) * ADX_TRUST_CODE_BITS;
    return adx_trust_value(kind, adx_bits_take(&bits, ADX_TRUST_CODE_BITS));
}

/* Between two ages, the radius is straight. If it grows faster than the age, as it does for an object that turns or
 * speeds up, its rate of growth is straight. */
static double radius_between_m(double from_s, double before_m, double until_s, double after_m, double age_s)
{
    double part = (age_s - from_s) / (until_s - from_s);
    double straight_m = before_m + (after_m - before_m) * part;
    double curved_m = age_s * (before_m / from_s + (after_m / until_s - before_m / from_s) * part);
    return ADX_MIN(straight_m, curved_m);
}

/* The radius is that of the first age until then, and grows in proportion to the age after the last. */
static double learned_radius_m(const adx_trust *trust, const adx_mover_traits *object, double age_s)
{
    if (object->kind == ADX_UNKNOWN_MOVEMENT)
        return value_at(trust, object->kind, 0) * age_s;
    double radius_m = 0;
    double until_s = 0;
    for (unsigned i = 0; i < ADX_TRUST_AGES; i++) {
        double from_s = until_s;
        double before_m = radius_m;
        until_s = adx_trust_age_s(i);
        radius_m = value_at(trust, object->kind, i);
        if (object->kind == ADX_MOVING)
            radius_m *= (object->speed_m_s + ADX_SPEED_ALLOWANCE_M_S) * until_s;
        radius_m = ADX_MAX(radius_m, before_m);
        if (age_s <= until_s)
            return i == 0 ? radius_m : radius_between_m(from_s, before_m, until_s, radius_m, age_s);
    }
    return radius_m * age_s / until_s;
}

/* A velocity on air has eight bits for its faster axis, and on the globe it is a rate in degrees. Towards a pole the
 * bits go to the longitude, and the line of a steady rate bends away from the object's own. */
static double coding_error_m(const adx_mover_traits *object, double age_s)
{
    double gone_m = object->speed_m_s * age_s;
    double rounding_m = gone_m / (1 << ADX_MAGNITUDE_BITS);
    if (object->cosine < 0)
        return rounding_m;
    return (rounding_m + gone_m * gone_m * (1 - object->cosine * object->cosine) / ADX_EARTH_M) /
           ADX_MAX(object->cosine, LEAST_COSINE);
}

double adx_uncertainty_m(const adx_trust *trust, const adx_mover_traits *object, double age_s)
{
    ADX_ASSERT(age_s >= 0 && object->speed_m_s >= 0);
    double learned_m = learned_radius_m(trust, object, age_s);
    double coding_m = coding_error_m(object, age_s);
    return object->unit_m + ADX_MAX(learned_m, coding_m);
}
