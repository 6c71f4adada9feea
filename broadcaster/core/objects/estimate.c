/* docs/motion.md gives the reasons for these rules. */
#include "broadcaster/core/objects/estimate.h"

#include "platform/geo/metres.h"

#include <math.h>
#include <stdlib.h>

#define REST_M_S 0.2        /* A slower speed is the noise of a fix. */
#define MOVING_M_S 1.0      /* Only a faster object teaches anything. */
#define SURE_M_S 70.0       /* No slower step is a jump. */
#define FIRST_STEP_M_S 1000 /* Without a velocity to compare it with, only a faster step is a jump. */
#define WRAPPED_DEGREES 409.6
#define LEAST_FACTOR 0.05
#define MOST_FACTOR 1.25
#define FACTOR_NOISE 0.02 /* A factor that is this near to 1 has only learned the rounding of positions. */
#define LEAST_NUDGE 0.002

enum {
    STEP_MS = 900,   /* A step is measured over this long, since positions are rounded. */
    STEP_UNITS = 20, /* Or else over this far, and a tenth of that time. */
    JUMP_RATIO = 5,  /* A step that is so many times as fast as the last is a jump. */
    JUMPS_MAX = 2,   /* A wrong fix makes two. More are believed. */
    VOTES_MAX = 100,
    HORIZON_INTERVALS = 4,
    LEAST_HORIZON_S = 120,
    FIRST_HORIZON_S = 300,
    MOST_HORIZON_S = 3600,
    GAP_S = 600, /* Two fixes make a step if they are at most this, or the horizon, apart. */
    AGE_CODES = 58,
};

const adx_lessons adx_first_lessons = {.factors = {1, 1}};

/* For how long after its fix an object is taken to go on. */
static double horizon_s(const adx_lessons *lessons)
{
    if (lessons->intervals == 0)
        return FIRST_HORIZON_S;
    return fmin(fmax(HORIZON_INTERVALS * lessons->interval_s, LEAST_HORIZON_S), MOST_HORIZON_S);
}

/* Moves a running median towards a sample, by less as samples add up. */
static double nudge(double median, double sample, uint32_t *samples)
{
    double most = fmax(0.5 / (*samples + 10.0), LEAST_NUDGE);
    *samples += *samples < UINT32_MAX;
    return median + fmax(fmin(sample - median, most), -most);
}

static void learn_interval(adx_lessons *lessons, double seconds)
{
    if (lessons->intervals == 0)
        lessons->interval_s = seconds;
    lessons->interval_s = exp(nudge(log(lessons->interval_s), log(seconds), &lessons->intervals));
}

/* Compares the velocity that the track had with the one that the object then made good. */
static void learn_factor(adx_lessons *lessons, const adx_track *track, adx_vector made)
{
    adx_vector had = {track->east, track->north};
    double speed = adx_vector_length(had);
    if (speed < MOVING_M_S)
        return;
    double share = (made.east * had.east + made.north * had.north) / (speed * speed);
    double factor = nudge(lessons->factors[track->basis], share, &lessons->samples[track->basis]);
    lessons->factors[track->basis] = fmin(fmax(factor, LEAST_FACTOR), MOST_FACTOR);
}

static void learn_wrapping(adx_lessons *lessons, double course, adx_vector made)
{
    if (!(course < 0) || adx_vector_length(made) < MOVING_M_S)
        return;
    double made_course = adx_vector_course(made);
    bool is_wrapped =
        fabs(remainder(course + WRAPPED_DEGREES - made_course, 360)) < fabs(remainder(course - made_course, 360));
    lessons->wrapped_votes = ADX_MAX(ADX_MIN(lessons->wrapped_votes + (is_wrapped ? 1 : -1), VOTES_MAX), -VOTES_MAX);
}

static void set_velocity(adx_track *track, adx_basis basis, adx_vector velocity)
{
    track->east = (float)velocity.east;
    track->north = (float)velocity.north;
    track->basis = (uint8_t)basis;
    track->is_known = true;
}

/* False unless the report gives both a speed and a course. AIS says 360 for a course that it does not know. */
static bool take_reported(const adx_lessons *lessons, adx_track *track, adx_reported reported)
{
    double speed = reported.speed;
    double course = reported.course;
    if (course < 0)
        course += lessons->wrapped_votes > 0 ? WRAPPED_DEGREES : 360;
    bool has_course = course >= 0 && course < 359.99;
    if (!(speed >= 0) || isnan(course) || (!has_course && speed >= REST_M_S))
        return false;
    if (!has_course)
        speed = 0;
    set_velocity(track, ADX_FROM_REPORT, adx_vector_along(speed, course));
    return true;
}

static bool is_jump(const adx_track *track, adx_vector made)
{
    double speed = adx_vector_length(made);
    double limit = FIRST_STEP_M_S;
    if (track->is_known)
        limit = fmax(SURE_M_S, JUMP_RATIO * adx_vector_length((adx_vector){track->east, track->north}));
    return speed > limit && track->jumps < JUMPS_MAX;
}

static void take_step(adx_estimator *estimator, adx_track *track, adx_vector step, double seconds, double course)
{
    adx_lessons *lessons = &estimator->lessons;
    adx_vector made = {step.east / seconds, step.north / seconds};
    if (is_jump(track, made)) {
        track->jumps++;
        return;
    }
    track->jumps = 0;
    if (adx_vector_length(made) >= MOVING_M_S)
        learn_interval(lessons, seconds);
    if (seconds > fmax(GAP_S, horizon_s(lessons))) {
        set_velocity(track, ADX_FROM_FIXES, (adx_vector){0, 0});
        track->is_known = false;
        return;
    }
    learn_factor(lessons, track, made);
    learn_wrapping(lessons, course, made);
    set_velocity(track, ADX_FROM_FIXES, made);
}

void adx_track_begin(adx_estimator *estimator, adx_track *track, adx_point at, adx_reported reported)
{
    *track = (adx_track){.anchor = at, .serial = ++estimator->serials};
    take_reported(&estimator->lessons, track, reported);
}

void adx_track_follow(adx_estimator *estimator, adx_track *track, adx_point at, int64_t after_ms, adx_reported reported)
{
    int64_t ms = track->anchor_ms + ADX_MAX(after_ms, 0);
    adx_vector step = adx_way_between(&estimator->space, track->anchor, at);
    bool is_far = adx_vector_length(step) >= STEP_UNITS * adx_space_unit_m(&estimator->space);
    bool is_measurable = ms >= STEP_MS || (is_far && ms >= STEP_MS / 10);
    if (estimator->ids_are_row_numbers)
        set_velocity(track, ADX_FROM_FIXES, (adx_vector){0, 0});
    else if (is_measurable)
        take_step(estimator, track, step, (double)ms / 1e3, reported.course);
    if (is_measurable || ms == 0)
        track->anchor = at;
    track->anchor_ms = is_measurable ? 0 : (uint32_t)ms;
    take_reported(&estimator->lessons, track, reported);
}

static uint32_t axis_of(double magnitude)
{
    uint32_t whole = (uint32_t)fmin(fabs(magnitude) + 0.5, (1 << ADX_MAGNITUDE_BITS) - 1);
    return magnitude < 0 && whole > 0 ? 1U << ADX_MAGNITUDE_BITS | whole : whole;
}

/* From units a millisecond. */
static adx_velocity velocity_of(double x, double y)
{
    int width;
    frexp(fmax(fabs(x), fabs(y)) * (1 + 1.0 / 512), &width);
    int exponent = ADX_MAX(ADX_MIN(width - ADX_MAGNITUDE_BITS + ADX_EXPONENT_MAX, ADX_EXPONENT_MAX), 0);
    double scale = ldexp(1, ADX_EXPONENT_MAX - exponent);
    uint32_t axes = axis_of(x * scale) << ADX_AXIS_BITS | axis_of(y * scale);
    return axes ? (uint32_t)exponent << 2 * ADX_AXIS_BITS | axes : 0;
}

/* Codes are a half or a third apart, so the choice between two falls a little below their middle. */
static uint8_t age_code(double seconds)
{
    unsigned code = 2 * (unsigned)ilogb(seconds / 4 + 1);
    while (code + 1 < AGE_CODES && seconds > 0.55 * adx_age_seconds(code) + 0.45 * adx_age_seconds(code + 1))
        code++;
    return (uint8_t)ADX_MIN(code, AGE_CODES - 1);
}

adx_estimate adx_track_estimate(const adx_estimator *estimator, const adx_track *track, adx_point fix, int64_t after_ms)
{
    const adx_space *space = &estimator->space;
    double seconds = fmax((double)after_ms / 1e3, 0);
    double factor = estimator->lessons.factors[track->basis];
    if (fabs(factor - 1) < FACTOR_NOISE)
        factor = 1;
    adx_vector velocity = {(double)track->east * factor, (double)track->north * factor};
    adx_estimate estimate = {.at = fix, .age = age_code(seconds)};
    if (adx_vector_length(velocity) < REST_M_S * fmin(1, adx_space_unit_m(space)))
        return estimate;
    adx_vector unit = adx_unit_metres(space, fix);
    double horizon = horizon_s(&estimator->lessons);
    estimate.velocity = velocity_of(velocity.east / unit.east / 1e3, velocity.north / unit.north / 1e3);
    estimate.at = adx_move(space, fix, estimate.velocity, (uint32_t)(fmin(seconds, horizon) * 1e3));
    if (seconds > horizon)
        estimate.velocity = 0;
    return estimate;
}
