/* The station's guess at how each object moves, from past fixes alone. */
#ifndef ADX_ESTIMATE_H
#define ADX_ESTIMATE_H

#include "index_formats/air/geometry/movement.h"

/* What a report says of its own movement, in metres a second and in degrees. NaN is unknown. */
typedef struct {
    float speed, course;
} adx_reported;

typedef enum { ADX_FROM_FIXES, ADX_FROM_REPORT, ADX_BASES } adx_basis;

/* What is kept of one object's past, besides its latest fix. */
typedef struct {
    adx_point anchor;   /* The fix from which the next step is measured. */
    uint32_t anchor_ms; /* How long before the latest fix that was. */
    float east, north;  /* Metres a second, before the learned factor. */
    uint32_t serial;    /* It is the object's alone for the whole run. */
    uint8_t basis;      /* An adx_basis. */
    uint8_t jumps;      /* Steps in a row that were too fast to believe. */
    bool is_known;      /* Otherwise there has been nothing to tell the velocity from. */
} adx_track;

/* What is learned from all objects together. */
typedef struct {
    double factors[ADX_BASES]; /* The median share of a predicted step that objects really make. */
    double interval_s;         /* The median time between the fixes of a moving object. */
    uint32_t samples[ADX_BASES], intervals;
    int32_t wrapped_votes; /* Above 0, negative courses have wrapped at 409.6 degrees, as in some AIS archives. */
} adx_lessons;

typedef struct {
    adx_space space;
    adx_lessons lessons;
    uint32_t serials;
    bool ids_are_row_numbers; /* Two fixes with one id may then be of different objects. */
} adx_estimator;

/* An object at one moment. */
typedef struct {
    adx_point at;
    adx_velocity velocity;
    uint8_t age; /* The code of the age of its last fix. */
} adx_estimate;

extern const adx_lessons adx_first_lessons;

/* Starts the track of a new object. */
void adx_track_begin(adx_estimator *estimator, adx_track *track, adx_point at, adx_reported reported);
/* Takes a fix that came so long after the last one. */
void adx_track_follow(adx_estimator *estimator, adx_track *track, adx_point at, int64_t after_ms,
                      adx_reported reported);
/* Where the object is so long after its latest fix. */
adx_estimate adx_track_estimate(const adx_estimator *estimator, const adx_track *track, adx_point fix,
                                int64_t after_ms);

#endif
