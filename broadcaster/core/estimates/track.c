/* docs/motion.md gives the reasons for these rules. */
#include "broadcaster/core/estimates/track.h"

#include "index_formats/air/geometry/trail.h"

#include <string.h>

#define REST_M_S 0.2        /* A slower speed is the noise of a fix. */
#define MOVING_M_S 1.0      /* Only a faster object teaches anything. */
#define SURE_M_S 70.0       /* No slower step is a jump. */
#define FIRST_STEP_M_S 1000 /* Without a velocity to compare it with, only a faster step is a jump. */
#define WRAPPED_DEGREES 409.6
#define STEADY_SHARE 0.25 /* A step that differs from the one before by more than this share of it is a miss. */
#define LEAST_WAY_M 25.0  /* A forecast that leads less far leaves an object at rest. */
#define LEAST_FACTOR 0.05
#define LEAST_NUDGE 0.002
#define NO_VECTOR ((adx_small_vector){NAN, NAN})

enum {
    STEP_MS = 900,     /* A step is measured over this long, since positions are rounded. */
    STEP_UNITS = 20,   /* Or else over this far, and a tenth of that time. */
    REPEAT_MS = 60000, /* For so long, a feed without times may be repeating one report. */
    JUMP_RATIO = 5,    /* A step that is so many times as fast as the last is a jump. */
    JUMPS_MAX = 2,     /* A wrong fix makes two. More are believed. */
    VOTES_MAX = 100,
    HORIZON_INTERVALS = 4,
    LEAST_HORIZON_S = 120,
    MOST_HORIZON_S = 3600,
    GAP_S = 600, /* Two fixes make a step if they are at most this, or four of the object's intervals, apart. */
    AGE_CODES = 58,
};

static bool is_known(adx_small_vector vector)
{
    return !isnan(vector.east);
}

static double length_of(adx_small_vector vector)
{
    return adx_vector_length(adx_vector_of(vector));
}

/* An object that turns and stops has missed twice lately, and has not gone straight for its last two steps. */
static bool is_erratic(const adx_track *track)
{
    bool has_two_misses = (track->misses & (track->misses - 1)) != 0;
    return track->basis == ADX_FROM_FIXES && has_two_misses && track->misses % 4 != 0;
}

/* For how long after its fix an object is taken to go on. */
static double horizon_s(const adx_track *track)
{
    if (!is_erratic(track))
        return MOST_HORIZON_S;
    return fmin(fmax(HORIZON_INTERVALS * (double)track->interval_s, LEAST_HORIZON_S), MOST_HORIZON_S);
}

/* The velocity that goes on air, and its kind. */
static adx_movement_kind movement_of(const adx_space *space, const adx_feed_model *model, const adx_track *track,
                                     adx_vector *velocity)
{
    double factor = is_erratic(track) ? model->factor : 1;
    *velocity = (adx_vector){(double)track->velocity.east * factor, (double)track->velocity.north * factor};
    if (track->basis != ADX_NO_BASIS && adx_vector_length(*velocity) >= REST_M_S * fmin(1, adx_space_unit_m(space)))
        return ADX_MOVING;
    *velocity = (adx_vector){0, 0};
    return track->basis == ADX_NO_BASIS ? ADX_UNKNOWN_MOVEMENT : ADX_AT_REST;
}

/* Takes one more step into an estimate's error. */
static void age_estimate(adx_old_estimate *estimate, adx_vector way, double seconds)
{
    estimate->error.east += (float)(way.east - (double)estimate->velocity.east * seconds);
    estimate->error.north += (float)(way.north - (double)estimate->velocity.north * seconds);
    estimate->age_s += (float)seconds;
}

static bool has_forecast(const adx_forecast *forecast, adx_movement_kind kind, double age_s)
{
    return forecast && kind != ADX_UNKNOWN_MOVEMENT && age_s <= adx_forecast_reach_s(forecast);
}

static bool sets_off(adx_movement_kind kind, const adx_line *line)
{
    return kind == ADX_MOVING || adx_vector_length(line->way) >= LEAST_WAY_M;
}

/* The sample is of whichever of the two would have gone on air. The forecast may be NULL. */
static void count_error(adx_feed_model *model, const adx_old_estimate *estimate, const adx_forecast *forecast,
                        bool is_latest)
{
    double age_s = estimate->age_s;
    adx_error_sample sample = {estimate->kind, length_of(estimate->velocity), age_s, length_of(estimate->error),
                               is_latest};
    if (has_forecast(forecast, sample.kind, age_s)) {
        adx_contest *contest = &model->contests[adx_contest_number(sample.kind, age_s)];
        adx_line line = adx_forecast_line(forecast, age_s, 0);
        double straight_m = sample.error_m;
        double forecast_m =
            hypot((double)estimate->error.east + (double)estimate->velocity.east * age_s - line.way.east,
                  (double)estimate->error.north + (double)estimate->velocity.north * age_s - line.way.north);
        if (!sets_off(sample.kind, &line))
            forecast_m = straight_m;
        else if (adx_forecast_wins(contest))
            sample = (adx_error_sample){ADX_MOVING, adx_vector_length(line.velocity), age_s, forecast_m, is_latest};
        adx_contest_add(contest, straight_m, forecast_m);
    }
    adx_errors_add(&model->errors, &sample);
}

/* The next fix shows only how wrong an estimate is after one interval, so two older ones are judged too. Each serves
 * its own range of ages. An object's first estimate is its worst, and would count for far more than its share if kept.
 */
static void learn_errors(const adx_space *space, adx_feed_model *model, adx_track *track, adx_traveller *traveller,
                         adx_vector way, double seconds)
{
    static const float ages_s[ADX_OLD_ESTIMATES + 1] = {0, 64, 640};
    adx_vector velocity;
    adx_old_estimate latest = {.kind = (uint8_t)movement_of(space, model, track, &velocity)};
    latest.velocity = adx_small_vector_of(velocity);
    age_estimate(&latest, way, seconds);
    count_error(model, &latest, traveller ? &traveller->forecast : NULL, true);
    for (unsigned i = 0; i < ADX_OLD_ESTIMATES; i++) {
        adx_old_estimate *old = &track->old[i];
        if (old->age_s > 0 && old->age_s + (float)seconds <= ages_s[i + 1]) {
            age_estimate(old, way, seconds);
            if (old->age_s > ages_s[i])
                count_error(model, old, traveller ? &traveller->old[i] : NULL, false);
        } else if (is_known(track->made)) {
            *old = latest;
            if (traveller)
                traveller->old[i] = traveller->forecast;
        }
    }
}

/* Moves the running median towards the share of the predicted step that the object made, by less as steps add up. */
static void learn_factor(adx_feed_model *model, adx_vector had, adx_vector made)
{
    double share = (made.east * had.east + made.north * had.north) / (had.east * had.east + had.north * had.north);
    double most = fmax(0.5 / (model->factor_steps + 10.0), LEAST_NUDGE);
    model->factor_steps += model->factor_steps < UINT32_MAX;
    model->factor += fmax(fmin(share - model->factor, most), -most);
    model->factor = fmin(fmax(model->factor, LEAST_FACTOR), 1);
}

static void learn_steadiness(adx_feed_model *model, adx_track *track, adx_vector made)
{
    adx_vector had = adx_vector_of(track->made);
    if (!(adx_vector_length(had) >= MOVING_M_S))
        return;
    if (is_erratic(track))
        learn_factor(model, had, made);
    adx_vector change = {made.east - had.east, made.north - had.north};
    bool is_miss = adx_vector_length(change) > STEADY_SHARE * adx_vector_length(had);
    track->misses = (uint8_t)(track->misses << 1 | is_miss);
}

static void learn_wrapping(adx_feed_model *model, double course, adx_vector made)
{
    if (!(course < -1) || adx_vector_length(made) < MOVING_M_S)
        return;
    double made_course = adx_vector_course(made);
    bool is_wrapped =
        fabs(remainder(course + WRAPPED_DEGREES - made_course, 360)) < fabs(remainder(course - made_course, 360));
    model->wrapped_votes = ADX_MAX(ADX_MIN(model->wrapped_votes, VOTES_MAX), -VOTES_MAX) + (is_wrapped ? 1 : -1);
}

/* NO_VECTOR unless the report gives a velocity. For a course that is not known, AIS says 360 and a phone says -1. */
static adx_small_vector reported_velocity(const adx_feed_model *model, const adx_track *track, adx_reported reported)
{
    double speed = reported.speed;
    double course = reported.course;
    bool has_step = is_known(track->made);
    if (!(speed >= 0) || (has_step && (reported.is_heading || isnan(course))))
        return NO_VECTOR;
    if (course < 0 && course != -1)
        course += model->wrapped_votes > 0 ? WRAPPED_DEGREES : 360;
    if (course >= 0 && course < 359.99)
        return adx_small_vector_of(adx_vector_along(speed, course));
    return speed < REST_M_S ? (adx_small_vector){0, 0} : NO_VECTOR;
}

static void choose_basis(adx_track *track, adx_small_vector velocity, adx_reported reported)
{
    float factor = (float)adx_report_check_factor(&track->check);
    bool has_step = is_known(track->made);
    if (is_known(velocity) && (adx_reports_hold(&track->check) || !has_step)) {
        track->basis = ADX_FROM_REPORT;
        track->velocity = (adx_small_vector){velocity.east * factor, velocity.north * factor};
    } else if (has_step) {
        track->basis = ADX_FROM_FIXES;
        track->velocity = track->made;
    } else if (track->basis != ADX_FROM_REPORT) {
        track->basis = reported.is_place && !(reported.speed > 0) ? ADX_FIXED_PLACE : ADX_NO_BASIS;
        track->velocity = (adx_small_vector){0, 0};
    }
}

static bool is_jump(const adx_track *track, adx_vector made)
{
    double limit = FIRST_STEP_M_S;
    if (track->basis <= ADX_FROM_REPORT)
        limit = fmax(SURE_M_S, JUMP_RATIO * length_of(track->velocity));
    return adx_vector_length(made) > limit && track->jumps < JUMPS_MAX;
}

/* Nothing that the fixes said before holds any more. */
static void forget_steps(adx_track *track)
{
    track->made = NO_VECTOR;
    track->basis = ADX_NO_BASIS;
    memset(track->old, 0, sizeof track->old);
}

static void take_step(const adx_space *space, adx_feed_model *model, adx_track *track, adx_traveller *traveller,
                      const adx_fix *fix, double seconds)
{
    adx_vector way = adx_way_between(space, track->anchor, fix->at);
    adx_vector made = {way.east / seconds, way.north / seconds};
    if (is_jump(track, made)) {
        track->jumps++;
        memset(track->old, 0, sizeof track->old);
        return;
    }
    track->jumps = 0;
    if (track->basis != ADX_FIXED_PLACE && seconds <= MOST_HORIZON_S)
        learn_errors(space, model, track, traveller, way, seconds);
    bool is_gap = seconds > fmax(GAP_S, fmin(HORIZON_INTERVALS * (double)track->interval_s, MOST_HORIZON_S));
    track->interval_s = (float)(track->interval_s > 0 ? (3 * (double)track->interval_s + seconds) / 4 : seconds);
    if (is_gap && adx_vector_length(made) >= REST_M_S) {
        forget_steps(track);
        return;
    }
    learn_steadiness(model, track, made);
    learn_wrapping(model, fix->reported.course, made);
    track->made = adx_small_vector_of(made);
    adx_small_vector reported = reported_velocity(model, track, fix->reported);
    if (is_gap || !is_known(track->reported) || !is_known(reported))
        return;
    adx_checked_step step = {way, adx_vector_of(track->reported), adx_vector_of(reported), seconds,
                             adx_space_unit_m(space)};
    model->flaws |= (uint8_t)adx_report_check_step(&track->check, &step);
}

void adx_track_begin(adx_estimator *estimator, const adx_feed_model *model, adx_track *track, const adx_fix *fix)
{
    *track = (adx_track){.anchor = fix->at, .serial = ++estimator->serials, .made = NO_VECTOR, .basis = ADX_NO_BASIS};
    track->reported = reported_velocity(model, track, fix->reported);
    choose_basis(track, track->reported, fix->reported);
}

static bool makes_step(const adx_space *space, const adx_track *track, const adx_fix *fix, int64_t ms)
{
    if (ms < STEP_MS / 10)
        return false;
    double way_m = adx_vector_length(adx_way_between(space, track->anchor, fix->at));
    bool may_be_repeat = !fix->is_dated && way_m == 0 && track->basis == ADX_FROM_REPORT &&
                         length_of(track->velocity) >= MOVING_M_S && fix->reported.speed > 0;
    if (may_be_repeat)
        return ms >= REPEAT_MS;
    return ms >= STEP_MS || way_m >= STEP_UNITS * adx_space_unit_m(space);
}

/* A jump or a gap ends the way that the object has been leaving. */
static void travel(const adx_estimator *estimator, const adx_feed_model *model, const adx_track *track,
                   adx_traveller *traveller, const adx_fix *fix, double seconds)
{
    if (track->jumps > 0 || !is_known(track->made)) {
        *traveller = (adx_traveller){0};
        return;
    }
    adx_moment moment = {fix->at, track->velocity, model->feed ^ fix->reported.line};
    adx_traveller_step(traveller, estimator->ways, &estimator->space, moment, seconds);
}

void adx_track_follow(const adx_estimator *estimator, adx_feed_model *model, adx_track *track, adx_traveller *traveller,
                      const adx_fix *fix)
{
    int64_t ms = track->anchor_ms + ADX_MAX(fix->after_ms, 0);
    bool starts_anew = estimator->ids_are_row_numbers || fix->reported.is_coarse || fix->reported.is_place;
    bool is_step = !starts_anew && makes_step(&estimator->space, track, fix, ms);
    if (starts_anew)
        forget_steps(track);
    if (is_step)
        take_step(&estimator->space, model, track, traveller, fix, (double)ms / 1e3);
    adx_small_vector reported = reported_velocity(model, track, fix->reported);
    choose_basis(track, reported, fix->reported);
    if (traveller && (starts_anew || is_step))
        travel(estimator, model, track, traveller, fix, (double)ms / 1e3);
    if (starts_anew || is_step || ms == 0) {
        track->anchor = fix->at;
        track->reported = reported;
        ms = 0;
    }
    ADX_ASSERT(ms < REPEAT_MS);
    track->anchor_ms = (uint32_t)ms;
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

adx_estimate adx_track_estimate(const adx_space *space, const adx_feed_model *model, const adx_track *track,
                                adx_point fix, int64_t after_ms)
{
    double seconds = fmax((double)after_ms / 1e3, 0);
    adx_vector velocity;
    adx_estimate estimate = {.at = fix, .age = age_code(seconds), .kind = movement_of(space, model, track, &velocity)};
    if (estimate.kind == ADX_MOVING) {
        adx_vector unit = adx_unit_metres(space, fix);
        double horizon = horizon_s(track);
        estimate.speed_m_s = adx_vector_length(velocity);
        estimate.velocity = velocity_of(velocity.east / unit.east / 1e3, velocity.north / unit.north / 1e3);
        estimate.at = adx_move(space, fix, estimate.velocity, (uint32_t)(fmin(seconds, horizon) * 1e3));
        if (seconds > horizon)
            estimate.kind = ADX_UNKNOWN_MOVEMENT;
    }
    if (estimate.kind == ADX_UNKNOWN_MOVEMENT)
        estimate.velocity = ADX_UNKNOWN_VELOCITY;
    return estimate;
}

void adx_track_bend(const adx_space *space, const adx_feed_model *model, const adx_track *track,
                    const adx_traveller *traveller, adx_point fix, int64_t after_ms, adx_use use,
                    adx_estimate *estimate)
{
    adx_vector straight;
    adx_movement_kind kind = movement_of(space, model, track, &straight);
    double age_s = fmax((double)after_ms / 1e3, 0) + use.lead_s;
    if (!has_forecast(&traveller->forecast, kind, age_s) ||
        !adx_forecast_wins(&model->contests[adx_contest_number(kind, age_s)]))
        return;
    adx_line line = adx_forecast_line(&traveller->forecast, age_s, use.length_s);
    if (!sets_off(kind, &line))
        return;
    /* An object that is expected to have come to a stop is not as sure as one at rest, so it must still move. */
    if (adx_vector_length(line.velocity) < REST_M_S)
        line.velocity = adx_vector_along(REST_M_S, adx_vector_course(line.way));
    adx_vector unit = adx_unit_metres(space, fix);
    estimate->kind = ADX_MOVING;
    estimate->speed_m_s = adx_vector_length(line.velocity);
    estimate->velocity = velocity_of(line.velocity.east / unit.east / 1e3, line.velocity.north / unit.north / 1e3);
    estimate->at = adx_point_beside(space, fix, llround((line.way.east - line.velocity.east * use.lead_s) / unit.east),
                                    llround((line.way.north - line.velocity.north * use.lead_s) / unit.north));
}
