/* A query's states, and every way from one to another. docs/queries.md draws this table. */
#include "client_sdk/query/state.h"

#define IN(state) (1U << ADX_QUERY_##state)

enum {
    NOT_ASKED = IN(IDLE) | IN(ANSWERED),
    BEFORE_A_ROUND = IN(RESTING) | IN(ASKED) | IN(DEFERRED) | IN(RESTARTING),
    IN_A_ROUND = IN(PREPARING) | IN(SEARCHING) | IN(FETCHING),
};

/* The first row that has the event and the state applies. If none has, the event cannot happen in that state. */
static const struct {
    uint8_t event, to;
    uint16_t from;
} transitions[] = {
    {ADX_ON_ASK, ADX_QUERY_ASKED, NOT_ASKED},
    {ADX_ON_DEFER, ADX_QUERY_DEFERRED, IN(ASKED)},
    {ADX_ON_OPEN, ADX_QUERY_PREPARING, BEFORE_A_ROUND},
    {ADX_ON_PREPARED, ADX_QUERY_SEARCHING, IN(PREPARING)},
    {ADX_ON_NEW_EDITION, ADX_QUERY_ABANDONED, IN(FETCHING)},
    {ADX_ON_NEW_EDITION, ADX_QUERY_RESTARTING, IN_A_ROUND},
    {ADX_ON_ANSWER, ADX_QUERY_RESTING, BEFORE_A_ROUND | IN_A_ROUND | IN(ABANDONED) | IN(MERGING)},
    {ADX_ON_STOP, ADX_QUERY_ANSWERED, IN(RESTING)},
    {ADX_ON_STOP, ADX_QUERY_IDLE, BEFORE_A_ROUND | IN_A_ROUND | IN(ABANDONED) | IN(MERGING)},
    {ADX_ON_RESUME, ADX_QUERY_RESTING, IN(ANSWERED)},
    {ADX_ON_FETCH, ADX_QUERY_FETCHING, IN(ANSWERED)},
    {ADX_ON_MERGE, ADX_QUERY_MERGING, IN(ASKED) | IN(RESTING)},
};

void adx_query_on(airdex_query *query, adx_query_event event)
{
    size_t row = 0;
    while (transitions[row].event != event || !(transitions[row].from >> query->state & 1)) {
        row++;
        ADX_ASSERT(row < sizeof transitions / sizeof *transitions);
    }
    query->state = transitions[row].to;
}

bool adx_query_is_asked(const airdex_query *query)
{
    return query->state >= ADX_QUERY_RESTING;
}

bool adx_query_has_answer(const airdex_query *query)
{
    return query->state == ADX_QUERY_ANSWERED || query->state == ADX_QUERY_RESTING;
}

bool adx_query_has_searched(const airdex_query *query)
{
    return query->has_searched;
}

bool adx_query_is_ending(const airdex_query *query)
{
    return query->client->is_ending;
}
