/* Counting. A cell of the index that lies wholly inside the region is counted without being heard. */
#include "client_sdk/query/query.h"

static void take(airdex_query *query, const adx_candidate *candidate)
{
    (void)candidate;
    adx_query_findings(query)->count++;
}

static bool absorb(airdex_query *query, const adx_box *box, uint32_t count)
{
    (void)box;
    adx_query_findings(query)->count += count;
    return true;
}

airdex_status airdex_query_count(airdex_query *query)
{
    airdex_status status;
    adx_sink *sink = adx_query_add_sink(query, sizeof *sink, &status);
    if (sink)
        *sink = (adx_sink){.take = take, .absorb = absorb};
    return status;
}
