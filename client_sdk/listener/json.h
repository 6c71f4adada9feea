/* An answer as JSON. */
#ifndef ADX_JSON_H
#define ADX_JSON_H

#include "airdex.h"

#include <stdio.h>

typedef struct {
    bool globe, distances, changes;
    bool counted, hotspots, trip, timeline, approximate;
    const airdex_network *join;
    const char *const *stations; /* their names, if there are several */
} adx_json_style;

/* Writes the members of an object, without its braces. */
void adx_json_answer(FILE *out, const airdex_query *query, const airdex_answer *answer, const adx_json_style *style);
void adx_json_time(FILE *out, const airdex_answer *answer);
void adx_json_cost(FILE *out, const airdex_cost *cost);
void adx_json_box(FILE *out, const airdex_box *box);

/* A place in an answer's results. A zeroed one is before the first. */
typedef struct {
    uint32_t given;
    airdex_turn turn; /* In a timeline, that of the last result given. */
} adx_answer_cursor;

/* The answer's next result, whatever kind of query it is. */
bool adx_answer_next(const airdex_query *query, const adx_json_style *style, adx_answer_cursor *cursor,
                     airdex_result *result);

#endif
