/* What a device shows its owner, and how that compares with the truth.
 *
 * It shows the latest complete answer of its last three, or else the latest. Objects that have a speed and a course are
 * carried forward from the answer's time. */
#ifndef ADX_DISPLAY_H
#define ADX_DISPLAY_H

#include "channel_sim/model/clients/histogram.h"
#include "channel_sim/model/world/world.h"

typedef enum {
    ADX_SHARE_FOUND,   /* Of the true answer, at each look at which that is not empty. */
    ADX_SHOWN_ERROR,   /* Of each object shown that is truly moving. */
    ADX_SHOWN_AGE,     /* Of the last fix of each object shown, where objects move. */
    ADX_SHARE_COVERED, /* Of each result that has an uncertainty: whether its object was within that. */
    ADX_SHARE_WARNED,  /* Of each true encounter: whether the alarm had named the object. */
    ADX_SHARE_FALSE,   /* Of each result of an alarm that moves or is only possible: whether it stayed far off. */
    ADX_FRESHNESS_MEASURES
} adx_freshness_measure;

typedef struct {
    double sums[ADX_FRESHNESS_MEASURES];
    uint64_t counts[ADX_FRESHNESS_MEASURES];
} adx_freshness;

/* There is a histogram for each measure. */
void adx_freshness_note(adx_freshness *freshness, adx_histogram *histograms, adx_freshness_measure measure,
                        double value);

typedef struct {
    adx_spot at;
    float east_m_s, north_m_s;
    adx_provenance provenance;
} adx_shown;

/* A zeroed one shows nothing. */
typedef struct {
    adx_shown *objects;
    size_t count, capacity;
    double time_s;
    uint32_t answers_to_keep; /* For so many more answers, only a complete one replaces it. */
    bool has_answer;
} adx_display;

/* Whether a query's answer is a set of objects that the truth can be asked for too. */
bool adx_display_suits(const adx_query_spec *query_spec);
/* Returns whether the answer is to be shown. If so, the display is now empty, and its objects must be added. */
bool adx_display_turn(adx_display *display, bool is_complete, double time_s);
void adx_display_add(adx_display *display, const airdex_query *query, const airdex_result *result,
                     adx_provenance provenance);
/* Compares it with the truth for a client at `at`. There is a histogram for each measure. */
void adx_display_compare(const adx_display *display, const adx_sim_world *world, const adx_look *look, adx_spot at,
                         adx_freshness *freshness, adx_histogram *histograms);

#endif
