#include "index_formats/air/geometry/trust.h"

#include "index_formats/air/geometry/movement.h"
#include "index_formats/air/numbers/fixed.h"

/* Speeds and lengths stop at these, which are far beyond the Earth's, so that nothing overflows. */
#define LONGEST_MM (UINT64_C(1) << 40)

enum { FASTEST_MM_S = 1 << 30, LEAST_COSINE = ADX_WHOLE_COSINE / 1000000, MM_IN_M = 1000, MS_IN_S = 1000 };

/* A code's value is its number of steps, shifted down by so many bits. */
static const uint8_t step_bits[ADX_MOVEMENT_KINDS] = {3, 12, 6};

static uint32_t steps_of(unsigned code)
{
    ADX_ASSERT(code <= ADX_TRUST_CODE_MAX);
    return code == 0 ? 0 : (4 + code % 4) << code / 4;
}

double adx_trust_value(adx_movement_kind kind, unsigned code)
{
    return (double)steps_of(code) / (1U << step_bits[kind]);
}

static uint32_t outside_steps_of(unsigned code)
{
    return code <= 1 ? 0 : (16 + code % 16) << code / 16;
}

double adx_outside_value(unsigned code)
{
    return (double)outside_steps_of(code) / ADX_OUTSIDE_STEPS;
}

uint32_t adx_trust_outside_speed(const adx_trust *trust)
{
    if (!adx_trust_is_sent(trust))
        return ADX_LEAST_OUTSIDE_M_S * ADX_OUTSIDE_STEPS;
    return outside_steps_of(trust->bytes[ADX_TRUST_BYTES - 1]);
}

/* The value of one of the header's codes, times a number. */
static uint64_t value_times(const adx_trust *trust, adx_movement_kind kind, unsigned age_number, uint64_t factor)
{
    adx_bits bits = adx_bits_over(trust->bytes, ADX_TRUST_BYTES);
    bits.at = (kind * ADX_TRUST_AGES + age_number) * ADX_TRUST_CODE_BITS;
    return steps_of(adx_bits_take(&bits, ADX_TRUST_CODE_BITS)) * factor >> step_bits[kind];
}

/* Between an age and four times that, the radius is straight. If it grows faster than the age, as it does for an object
 * that turns or speeds up, its rate of growth is straight. */
static uint64_t radius_between_mm(uint32_t from_ms, uint64_t before_mm, uint64_t after_mm, uint32_t age_ms)
{
    if (after_mm <= 4 * before_mm)
        return before_mm + adx_scale(after_mm - before_mm, age_ms - from_ms, 3 * from_ms);
    uint64_t at_its_rate_mm = 4 * before_mm + adx_scale(after_mm - 4 * before_mm, age_ms - from_ms, 3 * from_ms);
    return adx_scale(at_its_rate_mm, age_ms, 4 * from_ms);
}

/* The radius is that of the first age until then, and grows in proportion to the age after the last. */
static uint64_t learned_radius_mm(const adx_trust *trust, adx_movement_kind kind, uint32_t speed_mm_s, uint32_t age_ms)
{
    if (kind == ADX_UNKNOWN_MOVEMENT)
        return value_times(trust, kind, 0, age_ms);
    uint64_t radius_mm = 0;
    uint32_t until_ms = 0;
    for (unsigned i = 0; i < ADX_TRUST_AGES; i++) {
        uint32_t from_ms = until_ms;
        uint64_t before_mm = radius_mm;
        uint64_t way_mm = (uint64_t)(speed_mm_s + ADX_SPEED_ALLOWANCE_M_S * MM_IN_M) * adx_trust_age_s(i);
        until_ms = adx_trust_age_s(i) * MS_IN_S;
        radius_mm = value_times(trust, kind, i, kind == ADX_MOVING ? way_mm : MM_IN_M);
        radius_mm = ADX_MAX(radius_mm, before_mm);
        if (age_ms <= until_ms)
            return i == 0 ? radius_mm : radius_between_mm(from_ms, before_mm, radius_mm, age_ms);
    }
    return adx_scale(radius_mm, age_ms, until_ms);
}

/* A velocity on air has eight bits for its faster axis, and on the globe it is a rate in degrees. Towards a pole the
 * bits go to the longitude, and the line of a steady rate bends away from the object's own. */
static uint64_t coding_error_mm(uint32_t speed_mm_s, uint32_t cosine, uint32_t age_ms)
{
    uint64_t gone_mm = adx_divide((uint64_t)speed_mm_s * age_ms, MS_IN_S);
    if (gone_mm == 0)
        return 0;
    gone_mm = ADX_MIN(gone_mm, LONGEST_MM);
    uint64_t sine_square = ADX_WHOLE_COSINE - ((uint64_t)cosine * cosine >> ADX_COSINE_BITS);
    uint64_t bend_mm = adx_scale(gone_mm, (uint32_t)adx_divide(gone_mm, MM_IN_M), (uint32_t)ADX_EARTH_M);
    uint64_t error_mm = (gone_mm >> ADX_MAGNITUDE_BITS) + adx_fixed_multiply(bend_mm, sine_square << 32);
    return adx_scale(ADX_MIN(error_mm, LONGEST_MM), ADX_WHOLE_COSINE, ADX_MAX(cosine, LEAST_COSINE));
}

uint64_t adx_uncertainty_mm(const adx_trust *trust, const adx_mover_traits *object, uint32_t age_ms)
{
    ADX_ASSERT(age_ms <= INT32_MAX && object->cosine <= ADX_WHOLE_COSINE);
    uint32_t speed_mm_s = ADX_MIN(object->speed_mm_s, FASTEST_MM_S);
    uint64_t learned_mm = learned_radius_mm(trust, object->kind, speed_mm_s, age_ms);
    uint64_t coding_mm = coding_error_mm(speed_mm_s, object->cosine, age_ms);
    return object->unit_mm + ADX_MAX(learned_mm, coding_mm);
}
