/* What the station has learned of each feed. No feed's objects teach anything to another's. */
#ifndef ADX_MODEL_H
#define ADX_MODEL_H

#include "broadcaster/core/estimates/errors.h"
#include "broadcaster/core/estimates/ways.h"
#include "index_formats/air/geometry/space.h"

typedef enum {
    ADX_FOUND_WRONG_UNIT = 1,     /* An object's reported speeds fit its fixes in another unit. */
    ADX_FOUND_WRONG_VELOCITY = 2, /* An object's reported speeds or courses do not fit its fixes. */
} adx_report_flaw;

typedef struct {
    uint32_t feed;         /* The high half of an adx_owner. */
    double factor;         /* The median share of a predicted step that the feed's erratic objects make. */
    uint32_t factor_steps; /* How many steps that is from. */
    int32_t wrapped_votes; /* Above 0, negative courses have wrapped at 409.6 degrees, as in some AIS archives. */
    adx_errors errors;     /* Of what went on air, be it a straight line or a forecast. */
    adx_contest contests[ADX_CONTESTS];

    uint8_t flaws; /* Each adx_report_flaw that has been found. */

    uint32_t on_air[ADX_MOVEMENT_KINDS]; /* Its objects in the latest world, without the fixed places. */
} adx_feed_model;

typedef struct {
    adx_space space;
    adx_feed_model *models;
    size_t model_count;
    adx_ways *ways; /* NULL unless it learns them. */
    uint32_t serials;
    bool ids_are_row_numbers; /* Two fixes with one id may then be of different objects. */
} adx_estimator;

/* Finds a feed's model, or makes it. It lasts until another is made. */
adx_feed_model *adx_estimator_model(adx_estimator *estimator, uint32_t feed);
/* NULL if the feed has none. */
const adx_feed_model *adx_estimator_find(const adx_estimator *estimator, uint32_t feed);
void adx_estimator_free(adx_estimator *estimator);
/* Forgets its contests, and its errors too if forecasts had won any. */
void adx_feed_model_forget_ways(adx_feed_model *model);

/* A leaf does not name an object's feed, so each radius is the largest of the feeds that have such objects on air. */
void adx_estimator_codes(const adx_estimator *estimator, double fastest_m_s, uint8_t codes[ADX_TRUST_CODES]);

#endif
