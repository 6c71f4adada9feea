/* Counting. A cell of the index that lies wholly inside the region is counted without being heard. */
#include "client_sdk/query/query.h"

static void take(airdex_query *query, const adx_candidate *candidate)
{
    (void)candidate;
    query->count++;
}

static bool absorb(airdex_query *query, const adx_box *box, uint32_t count)
{
    (void)box;
    query->count += count;
    return true;
}

airdex_status airdex_query_count(airdex_query *query)
{
    if (query->k > 0 || query->sink || query->hooks || query->client)
        return AIRDEX_BAD_CALL;
    query->sink = adx_query_feature(query, sizeof *query->sink);
    if (!query->sink)
        return AIRDEX_SHORT_MEMORY;
    *query->sink = (adx_sink){.take = take, .absorb = absorb};
    return AIRDEX_OK;
}
