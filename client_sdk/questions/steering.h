/* What the questions about time and doubt share: each steers the search by a searcher of its own. */
#ifndef ADX_STEERING_H
#define ADX_STEERING_H

#include "client_sdk/query/query.h"

/* It is the first member of a question's state. */
typedef struct {
    adx_hooks hooks;
    adx_searcher searcher;
    const adx_cell *cell; /* The one that is being pushed, for a metric to read; or NULL. */
    bool is_on_air;       /* The station has what the question needs. */
} adx_steering;

/* Like adx_query_add_hooks. The searcher starts as the usual one, which hears nothing unless `is_on_air`. */
adx_steering *adx_steering_add(airdex_query *query, size_t size, airdex_status *status);
adx_steering *adx_steering_of(const adx_search *search);
const adx_search *adx_region_search(const adx_region *region);
/* The question's state, if the query has an answer from one with this `revise`, and the result is in it; or NULL. */
const adx_steering *adx_steering_behind(const airdex_query *query, void (*revise)(airdex_query *query),
                                        const airdex_result *result);

/* Whether the query's station has been heard, and has the `motion` format. */
bool adx_hears_motion(const airdex_query *query);
/* Call these first in `aim` and in `revise`. The second returns `is_on_air`. */
void adx_steering_aim(airdex_query *query, bool is_on_air);
bool adx_steering_revise(airdex_query *query);
/* Pushes the cell, which meanwhile is the steering's own. */
void adx_steering_push_cell(adx_search *search, adx_cell *cell);
/* Notes that all of the region may hold further results. */
void adx_steering_all_unknown(airdex_query *query, airdex_status why);
/* Drops the results whose keys are beyond the reach. */
void adx_steering_drop_distant(airdex_query *query);

/* A key that counts millimetres, rounded down. It stops at 0 and far beyond any space. */
uint64_t adx_millimetres(double metres);

#endif
