/* A program for the example's receive loop that uses one feature, for scripts/footprint. -DUSE=NAME chooses it. */
#include "client_sdk/examples/firmware/board.h"

#ifndef USE
#define USE nearest
#endif

enum { RESULTS = 32, RECORD_SIZE = 24, LEGS = 2, SPARE = 8192 };

static uint8_t client_memory[AIRDEX_CLIENT_SIZE(0)];
static uint8_t query_memory[LEGS][AIRDEX_QUERY_MEMORY(RESULTS, RECORD_SIZE, true, AIRDEX_USES_OVERVIEW) + SPARE];
static airdex_query *queries[LEGS];
static airdex_query_options place;
static airdex_client *client;

/* A query for the k nearest, or with a k of 0 for a circle. */
static inline airdex_query *make(unsigned leg, uint32_t k, double radius_m)
{
    airdex_query_options options = place;
    options.kind = k > 0 ? AIRDEX_NEAREST : AIRDEX_RADIUS;
    options.k = k;
    options.size_m = radius_m;
    airdex_query_init(&queries[leg], query_memory[leg], sizeof query_memory[leg], &options);
    return queries[leg];
}

static inline void ignore(void *context, const airdex_result *result)
{
    (void)context, (void)result;
}

#define FEATURE(name, call)                \
    static inline airdex_status name(void) \
    {                                      \
        return call;                       \
    }

static const airdex_approach under_way = {600, 3, 30};
static const char *const own_id = "7";
static const airdex_exclusion exclusion = {&own_id, 1};
static const airdex_past lately = {.past_s = 120};
static uint8_t details_memory[AIRDEX_DETAILS_SIZE(RESULTS, RECORD_SIZE)];

FEATURE(nearest, make(0, 4, 0) ? AIRDEX_OK : AIRDEX_BAD_CALL)
FEATURE(categories, airdex_query_filter(make(0, 4, 0), "a"))
FEATURE(look_ahead, airdex_query_look_ahead(make(0, 0, 500), 60, 10))
FEATURE(counts, airdex_query_count(make(0, 0, 3000)))
FEATURE(hotspots, airdex_query_find_hotspots(make(0, 0, 3000), 3, 1000))
FEATURE(streams, airdex_query_stream(make(0, 0, 3000), ignore))
FEATURE(trips, airdex_query_filter(make(0, 1, 0), "a") || airdex_query_filter(make(1, 1, 0), "b")
                   ? AIRDEX_BAD_CALL
                   : airdex_trip_plan(queries, LEGS, place.x, place.y + 0.01))
FEATURE(pace, airdex_query_pace(make(0, 4, 0), &(airdex_pace){.every_ms = 60000}))
FEATURE(details, nearest() ? AIRDEX_BAD_CALL
                           : airdex_client_keep_details(client, details_memory, sizeof details_memory, RECORD_SIZE))
FEATURE(approach, airdex_query_alarm(make(0, 0, 500), &under_way, &(airdex_alarm){0}))
FEATURE(timeline, airdex_query_approach(make(0, 1, 0), &under_way))
FEATURE(past, airdex_query_past(make(0, 0, 500), &lately))
FEATURE(leaving_out, airdex_query_leave_out(make(0, 4, 0), &exclusion))
FEATURE(relevance, airdex_query_rank_by_relevance(make(0, 4, 0), 300, 5))
FEATURE(likely, airdex_query_likely(make(0, 16, 0), 0.1))
FEATURE(overview, airdex_query_overview(make(0, 0, 8000), 4))

airdex_status start_queries(airdex_client **made, const airdex_client_options *radio, double lon, double lat)
{
    place = (airdex_query_options){.x = lon,
                                   .y = lat,
                                   .space = AIRDEX_GLOBE,
                                   .max_results = RESULTS,
                                   .record_size = RECORD_SIZE,
                                   .follow = true,
                                   .answered = board_answered};
    airdex_status status = airdex_client_init(&client, client_memory, sizeof client_memory, radio);
    if (status == AIRDEX_OK)
        status = USE();
    for (unsigned leg = 0; leg < LEGS && queries[leg] && status == AIRDEX_OK; leg++)
        status = airdex_client_ask(client, queries[leg], radio_now());
    *made = client;
    return status;
}
