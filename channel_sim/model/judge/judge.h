/* The judge of answers, against what their edition had on air. */
#ifndef ADX_JUDGE_H
#define ADX_JUDGE_H

#include "channel_sim/model/judge/oracle.h"

typedef struct {
    const adx_oracle *const *oracles; /* the first; then one for each joined channel */
    uint32_t joined;
    const adx_query_spec *query_spec;
    const airdex_query *query;
    const airdex_answer *answer;
    const airdex_network *network;
    adx_spot at, to;
    double waited_s;
    bool lossless;           /* so every object that some station sends must be found */
    const airdex_past *past; /* The client's own. */
    /* If it is not NULL, it is told which object each result with an id is. */
    void (*identified)(void *context, const airdex_result *result, const adx_fact *fact);
    void *context;
} adx_case;

/* NULL if the answer keeps its promises; otherwise which it breaks. */
const char *adx_judge(const adx_case *c);
/* Whether the oracle must have the objects' velocities, ages, confidences and ways. */
static inline bool adx_judge_needs_evidence(const adx_query_spec *spec)
{
    adx_judge_kind judge = spec->kind->judge;
    return judge != ADX_JUDGE_RESULTS && judge != ADX_JUDGE_COUNT && judge != ADX_JUDGE_TRIP;
}

/* Its part for the questions about time and doubt. */
const char *adx_judge_question(const adx_case *c);

/* The spot as it is on air. */
adx_spot adx_oracle_round(const adx_oracle *oracle, adx_spot spot);
/* Whether a box, which may wrap, holds the spot once it is grown by the margin. */
bool adx_oracle_holds(const adx_oracle *oracle, adx_spot spot, const airdex_box *box, double margin);
/* The query's window or box, or else everything. */
airdex_box adx_query_box(const adx_oracle *oracle, const adx_query_spec *query_spec, adx_spot at);

#endif
