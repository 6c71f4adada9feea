/* How wrong a feed's estimates have turned out to be. docs/trust.md gives the reasons for these rules. */
#ifndef ADX_ERRORS_H
#define ADX_ERRORS_H

#include "index_formats/air/geometry/trust.h"

/* Samples by code, as adx_trust_value reads a code. Old samples fade. */
typedef struct {
    uint32_t samples[ADX_TRUST_CODE_MAX + 1];
    uint32_t total;
} adx_error_counts;

/* There is one set of counts for each code that goes on air, in that order, and one for the metrics. */
enum { ADX_TRUST_CODES = 2 * ADX_TRUST_AGES + 1, ADX_ERRORS_IN_METRES = ADX_TRUST_CODES, ADX_ERROR_COUNTS };

/* A zeroed one has learned nothing. */
typedef struct {
    adx_error_counts counts[ADX_ERROR_COUNTS];
    uint32_t objects; /* Of the feed, when they were last counted. A larger feed remembers more samples. */
} adx_errors;

/* An estimate, and how far it was off when a fix came. */
typedef struct {
    adx_movement_kind kind;
    double speed_m_s, age_s, error_m;
    bool is_latest; /* It was made from the fix before this one. */
} adx_error_sample;

/* A sample counts for the age on air that is nearest to its own, which is within a factor of two. */
unsigned adx_errors_age_number(double age_s);
void adx_errors_add(adx_errors *errors, const adx_error_sample *sample);
/* The metres within which so large a share of the moving objects' next fixes came. NaN until one has. */
double adx_errors_quantile_m(const adx_errors *errors, double share);
/* Raises the codes for one kind of movement to what this feed needs. Until the feed has shown better, an object of
 * unknown velocity may go at `fastest_m_s`. */
void adx_errors_widen_codes(const adx_errors *errors, adx_movement_kind kind, double fastest_m_s,
                            uint8_t codes[ADX_TRUST_CODES]);
adx_trust adx_trust_of(const uint8_t codes[ADX_TRUST_CODES], unsigned flags, double outside_m_s);

#endif
