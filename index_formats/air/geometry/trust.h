/* How far off a station's positions may be, as it goes on air. docs/trust.md explains it.
 *
 * An object's uncertainty is a radius that holds it 9 times in 10. It depends on the time since the object's last fix,
 * and on whether the object is at rest, moves, or has no known velocity. */
#ifndef ADX_TRUST_H
#define ADX_TRUST_H

#include "index_formats/air/numbers/bytes.h"

typedef enum { ADX_AT_REST, ADX_MOVING, ADX_UNKNOWN_MOVEMENT, ADX_MOVEMENT_KINDS } adx_movement_kind;

enum {
    ADX_TRUST_BYTES = 8,
    ADX_TRUST_AGES = 4, /* The radii are given at so many ages, each four times the one before. */
    ADX_TRUST_CODE_BITS = 6,
    ADX_TRUST_CODE_MAX = (1 << ADX_TRUST_CODE_BITS) - 1,
    ADX_OUTSIDE_STEPS = 64,
    ADX_COSINE_BITS = 30,
    ADX_WHOLE_COSINE = 1 << ADX_COSINE_BITS,
    ADX_LEAST_OUTSIDE_M_S = 15, /* It also stands in where the station does not say. */
};

/* These are in the low bits of the seventh byte. */
enum {
    ADX_HAS_UNKNOWN_VELOCITIES = 2,
    ADX_REST_IS_MARKED = 1, /* A marked velocity means rest, and no velocity means unknown. */
};

/* A moving object's radius is a share of the distance that it would go at its own speed plus this. */
#define ADX_SPEED_ALLOWANCE_M_S 1

/* Nine codes: at rest and then moving, for each age, and one for an unknown velocity. Then the two flags, and a byte
 * for the outside speed. All bytes are 0 if the station does not say. */
typedef struct {
    uint8_t bytes[ADX_TRUST_BYTES];
} adx_trust;

static inline bool adx_trust_is_sent(const adx_trust *trust)
{
    return trust->bytes[ADX_TRUST_BYTES - 1] != 0;
}

static inline bool adx_trust_has(const adx_trust *trust, unsigned flag)
{
    return (trust->bytes[ADX_TRUST_BYTES - 2] & flag) != 0;
}

static inline uint32_t adx_trust_age_s(unsigned number)
{
    return 8U << 2 * number;
}

/* What a code stands for: metres at rest, a share for a moving object, and otherwise metres a second. */
double adx_trust_value(adx_movement_kind kind, unsigned code);
/* The speed that the last byte stands for. */
double adx_outside_value(unsigned code);
/* How fast something may come out of unknown space, in 64ths of a metre a second. */
uint32_t adx_trust_outside_speed(const adx_trust *trust);

static inline double adx_trust_outside_m_s(const adx_trust *trust)
{
    return (double)adx_trust_outside_speed(trust) / ADX_OUTSIDE_STEPS;
}

/* An object, or the worst of a cell's. It is in integers, since a device's alarm weighs many objects by it. */
typedef struct {
    adx_movement_kind kind;
    uint32_t speed_mm_s;
    uint32_t unit_mm; /* Positions are rounded to this. */
    uint32_t cosine;  /* Of its latitude, in parts of ADX_WHOLE_COSINE. On the plane it is whole. */
} adx_mover_traits;

/* The radius so long after the object's last fix. It never shrinks as the age or the speed grows, but for rounding. */
uint64_t adx_uncertainty_mm(const adx_trust *trust, const adx_mover_traits *object, uint32_t age_ms);

static inline double adx_uncertainty_m(const adx_trust *trust, const adx_mover_traits *object, double age_s)
{
    return (double)adx_uncertainty_mm(trust, object, (uint32_t)ADX_MIN(age_s * 1e3 + 0.5, INT32_MAX)) / 1e3;
}

#endif
