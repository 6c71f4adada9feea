/* An answer as JSON. */
#ifndef ADX_JSON_H
#define ADX_JSON_H

#include "airdex.h"

#include <stdio.h>

typedef struct {
    bool globe, distances, changes;
    bool counted, hotspots, trip;
    const airdex_network *join;
    const char *const *stations; /* their names, if there are several */
} adx_json_style;

/* Writes the members of an object, without its braces. */
void adx_json_answer(FILE *out, const airdex_query *query, const airdex_answer *answer, const adx_json_style *style);
void adx_json_time(FILE *out, const airdex_answer *answer);
void adx_json_cost(FILE *out, const airdex_cost *cost);
void adx_json_box(FILE *out, const airdex_box *box);

/* The answer's results in order, whatever kind of query it is. */
bool adx_answer_result(const airdex_query *query, const adx_json_style *style, uint32_t index, airdex_result *result);

#endif
