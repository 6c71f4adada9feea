/* An answer as JSON. */
#ifndef ADX_JSON_H
#define ADX_JSON_H

#include "client_sdk/listener/query_spec.h"

#include <stdio.h>

typedef struct {
    const adx_query_kind *kind;
    bool globe, distances, changes, timeline;
    const airdex_network *join;
    const char *const *stations; /* their names, if there are several */
} adx_json_style;

static inline bool adx_is_counted(const adx_json_style *style)
{
    return style->kind->gives == ADX_GIVES_COUNT || style->kind->gives == ADX_GIVES_HOTSPOTS;
}

/* Whether its results are ones that can enter and leave. */
static inline bool adx_has_members(const adx_json_style *style)
{
    return style->kind->gives == ADX_GIVES_RESULTS || style->kind->gives == ADX_GIVES_ESTIMATES;
}

/* Adds all of a result's figures: the common ones, and then its kind's. */
void adx_result_figures(const airdex_query *query, const airdex_result *result, const adx_json_style *style,
                        const adx_figure_sink *figures);

/* Writes the members of an object, without its braces. */
void adx_json_answer(FILE *out, const airdex_query *query, const airdex_answer *answer, const adx_json_style *style);
void adx_json_time(FILE *out, const airdex_answer *answer);
void adx_json_cost(FILE *out, const airdex_cost *cost);
void adx_json_box(FILE *out, const airdex_box *box);

/* Whether an object at this position may be missing from the answer, although it belongs there. */
bool adx_answer_may_hide(const airdex_query *query, const airdex_answer *answer, double x, double y);

/* A place in an answer's results. A zeroed one is before the first. */
typedef struct {
    uint32_t given;
    airdex_turn turn; /* In a timeline, that of the last result given. */
} adx_answer_cursor;

/* The answer's next result, whatever kind of query it is. */
bool adx_answer_next(const airdex_query *query, const adx_json_style *style, adx_answer_cursor *cursor,
                     airdex_result *result);

#endif
