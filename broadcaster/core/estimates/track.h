/* The station's estimate of how one object moves, from its past reports alone. */
#ifndef ADX_TRACK_H
#define ADX_TRACK_H

#include "broadcaster/core/estimates/model.h"
#include "broadcaster/core/estimates/report_check.h"
#include "broadcaster/core/estimates/traveller.h"
#include "index_formats/air/geometry/movement.h"

/* What a report says of its own movement, in metres a second and in degrees. NaN is unknown. */
typedef struct {
    float speed, course;
    uint16_t line;       /* A hash of the route that it is on, or 0. */
    bool is_heading : 1; /* The course is only where the object points. */
    bool is_coarse : 1;  /* The position is rounded to hundreds of metres. */
    bool is_place : 1;   /* It is an undated row of a file, so without a speed it is taken to stay where it is. */
} adx_reported;

#define ADX_NOTHING_REPORTED ((adx_reported){NAN, NAN})

/* The first two are stored in the state. */
typedef enum { ADX_FROM_FIXES, ADX_FROM_REPORT, ADX_NO_BASIS, ADX_FIXED_PLACE } adx_basis;

/* See ADX_OLD_ESTIMATES. */
typedef struct {
    adx_small_vector velocity;
    adx_small_vector error; /* In metres, as of the anchor. */
    float age_s;
    uint8_t kind; /* An adx_movement_kind. */
} adx_old_estimate;

/* What is kept of one object's past, besides its latest fix. */
typedef struct {
    adx_point anchor;   /* The fix from which the next step is measured. */
    uint32_t anchor_ms; /* How long before the latest fix that was. */
    uint32_t serial;    /* It is the object's alone for the whole run. */

    adx_small_vector velocity; /* Of the basis, in metres a second. */
    adx_small_vector made;     /* Over the last step. It is NaN if there has been none. */
    adx_small_vector reported; /* With the anchor, in the stated unit. It is NaN if none was. */
    adx_report_check check;
    adx_old_estimate old[ADX_OLD_ESTIMATES];
    float interval_s; /* Between its fixes, lately. */
    uint8_t basis;    /* An adx_basis. */
    uint8_t jumps;    /* Steps in a row that were too fast to believe. */
    uint8_t misses;   /* A bit for each of the last steps, the latest lowest: it was unlike the step before. */
} adx_track;

typedef struct {
    adx_point at;
    int64_t after_ms; /* Since the fix before. */
    adx_reported reported;
    bool is_dated; /* Otherwise its time is that of its arrival. */
} adx_fix;

/* An object at one moment. */
typedef struct {
    adx_point at;
    adx_velocity velocity; /* It may be ADX_UNKNOWN_VELOCITY. */
    uint8_t age;           /* The code of the age of its last fix. */
    adx_movement_kind kind;
    double speed_m_s;
} adx_estimate;

/* Starts the track of a new object. */
void adx_track_begin(adx_estimator *estimator, const adx_feed_model *model, adx_track *track, const adx_fix *fix);
/* The traveller is NULL unless the estimator learns ways. */
void adx_track_follow(const adx_estimator *estimator, adx_feed_model *model, adx_track *track, adx_traveller *traveller,
                      const adx_fix *fix);
/* Where the object is so long after its latest fix. */
adx_estimate adx_track_estimate(const adx_space *space, const adx_feed_model *model, const adx_track *track,
                                adx_point fix, int64_t after_ms);

/* When an estimate will be in use: for so long, round a moment that is so much after its own. */
typedef struct {
    double lead_s, length_s;
} adx_use;

/* Puts the line that best fits the forecast in place of a straight estimate, where forecasts have done better. */
void adx_track_bend(const adx_space *space, const adx_feed_model *model, const adx_track *track,
                    const adx_traveller *traveller, adx_point fix, int64_t after_ms, adx_use use,
                    adx_estimate *estimate);

#endif
