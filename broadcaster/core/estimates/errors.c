#include "broadcaster/core/estimates/errors.h"

#include "index_formats/build/writer.h"

#include <math.h>

#define COVERED_SHARE 0.9
#define MOST_SHARE_OF_A_CODE 0.1 /* A code with more of the samples is never left uncovered. */

/* Until a feed has shown better, a moving object may stop dead or turn by 60 degrees, and one at rest may have a poor
 * fix and drift off. */
#define FIRST_SHARE 1.0
#define FIRST_REST_M 25.0
#define FIRST_REST_M_S 0.5

enum {

    LEAST_SAMPLES = 20,  /* Fewer say little of the worst tenth. */
    KEPT_SAMPLES = 1000, /* Counts are halved at so many, or at ten for each object. */
    KEPT_SAMPLES_EACH = 10,
    KEPT_SAMPLES_MAX = 10000000,
};

/* The least code that stands for this value or more. */
static unsigned code_of(adx_movement_kind kind, double value)
{
    int exponent;
    if (!(value > 0))
        return 0;
    double fraction = frexp(value / adx_trust_value(kind, 4), &exponent);
    double code = 4 * exponent + ceil(8 * fraction - 4);
    return code < 1 ? 1 : code > ADX_TRUST_CODE_MAX ? ADX_TRUST_CODE_MAX : (unsigned)code;
}

static void add(adx_errors *errors, unsigned place, unsigned code)
{
    adx_error_counts *counts = &errors->counts[place];
    uint32_t kept = ADX_MIN(ADX_MAX(KEPT_SAMPLES_EACH * errors->objects, KEPT_SAMPLES), KEPT_SAMPLES_MAX);
    counts->samples[code]++;
    counts->total++;
    if (counts->total < 2 * kept)
        return;
    counts->total = 0;
    for (unsigned i = 0; i <= ADX_TRUST_CODE_MAX; i++) {
        counts->samples[i] /= 2;
        counts->total += counts->samples[i];
    }
}

unsigned adx_errors_age_number(double age_s)
{
    unsigned age = 0;
    while (age + 1 < ADX_TRUST_AGES && age_s > 2 * adx_trust_age_s(age))
        age++;
    return age;
}

static void add_by_age(adx_errors *errors, const adx_error_sample *sample)
{
    const double oldest_s = adx_trust_age_s(ADX_TRUST_AGES - 1);
    double age_s = fmax(sample->age_s, adx_trust_age_s(0));
    double value = sample->error_m;
    if (sample->kind == ADX_MOVING)
        value /= (sample->speed_m_s + ADX_SPEED_ALLOWANCE_M_S) * age_s;
    else if (age_s > oldest_s)
        value *= oldest_s / age_s;
    add(errors, sample->kind * ADX_TRUST_AGES + adx_errors_age_number(age_s), code_of(sample->kind, value));
}

void adx_errors_add(adx_errors *errors, const adx_error_sample *sample)
{
    ADX_ASSERT(sample->age_s > 0 && sample->error_m >= 0);
    if (sample->kind == ADX_UNKNOWN_MOVEMENT)
        add(errors, 2 * ADX_TRUST_AGES, code_of(sample->kind, sample->error_m / sample->age_s));
    else
        add_by_age(errors, sample);
    if (sample->kind == ADX_MOVING && sample->is_latest)
        add(errors, ADX_ERRORS_IN_METRES, code_of(ADX_AT_REST, sample->error_m));
}

/* The code that comes nearest to covering this share of the samples. */
static unsigned quantile(const adx_error_counts *counts, double share)
{
    double wanted = share * counts->total;
    unsigned code = 0;
    uint32_t covered = counts->samples[0];
    while (code < ADX_TRUST_CODE_MAX && covered < wanted)
        covered += counts->samples[++code];
    bool is_nearer_below = code > 0 && wanted - (covered - counts->samples[code]) < covered - wanted;
    bool is_near_enough = counts->samples[code] < MOST_SHARE_OF_A_CODE * counts->total;
    return is_nearer_below && is_near_enough ? code - 1 : code;
}

double adx_errors_quantile_m(const adx_errors *errors, double share)
{
    const adx_error_counts *counts = &errors->counts[ADX_ERRORS_IN_METRES];
    return counts->total > 0 ? adx_trust_value(ADX_AT_REST, quantile(counts, share)) : (double)NAN;
}

static bool is_learned(const adx_error_counts *counts)
{
    return counts->total >= LEAST_SAMPLES;
}

/* The next error is one more sample, so with few of them the share is raised to cover it. */
static unsigned learned_code(const adx_error_counts *counts)
{
    return quantile(counts, COVERED_SHARE * (counts->total + 1) / counts->total);
}

/* An age without samples takes the code of the next older one that has them. Beyond the oldest that has, nothing is
 * known, so the code is as cautious as at first. */
static unsigned code_by_age(const adx_errors *errors, adx_movement_kind kind, unsigned age)
{
    const adx_error_counts *counts = &errors->counts[(size_t)kind * ADX_TRUST_AGES];
    for (unsigned older = age; older < ADX_TRUST_AGES; older++)
        if (is_learned(&counts[older]))
            return learned_code(&counts[older]);
    return code_of(kind, kind == ADX_MOVING ? FIRST_SHARE : FIRST_REST_M + FIRST_REST_M_S * adx_trust_age_s(age));
}

void adx_errors_widen_codes(const adx_errors *errors, adx_movement_kind kind, double fastest_m_s,
                            uint8_t codes[ADX_TRUST_CODES])
{
    unsigned first = kind * ADX_TRUST_AGES;
    if (kind == ADX_UNKNOWN_MOVEMENT) {
        const adx_error_counts *counts = &errors->counts[first];
        unsigned code = is_learned(counts) ? learned_code(counts) : code_of(kind, fastest_m_s);
        codes[first] = (uint8_t)ADX_MAX(codes[first], code);
        return;
    }
    for (unsigned age = 0; age < ADX_TRUST_AGES; age++) {
        unsigned code = code_by_age(errors, kind, age);
        codes[first + age] = (uint8_t)ADX_MAX(codes[first + age], code);
    }
}

adx_trust adx_trust_of(const uint8_t codes[ADX_TRUST_CODES], unsigned flags, double outside_m_s)
{
    adx_trust trust = {{0}};
    adx_writer writer = adx_writer_over(trust.bytes, sizeof trust.bytes);
    unsigned outside = 1;
    while (outside < UINT8_MAX && adx_outside_value(outside) < outside_m_s)
        outside++;
    for (unsigned i = 0; i < ADX_TRUST_CODES; i++)
        adx_put_bits(&writer, ADX_TRUST_CODE_BITS, codes[i]);
    adx_put_bits(&writer, 2, flags);
    adx_put_bits(&writer, 8, outside);
    ADX_ASSERT(writer.at == 8 * sizeof trust.bytes && adx_trust_is_sent(&trust));
    return trust;
}
