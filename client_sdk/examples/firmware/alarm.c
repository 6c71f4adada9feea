/* A cautious alarm on `motion`, for a boat under way: all that may come within 500 m in ten minutes, with details. */
#include "board.h"

enum { RESULTS = 8, RECORD_SIZE = 64, NAMES = 64 };

static uint8_t client_memory[AIRDEX_CLIENT_SIZE(NAMES)];
static uint8_t query_memory[AIRDEX_QUERY_MEMORY(RESULTS, RECORD_SIZE, true, AIRDEX_USES_OTHER)];
static uint8_t details_memory[AIRDEX_DETAILS_SIZE(2 * RESULTS, RECORD_SIZE)];

airdex_status start_queries(airdex_client **client, const airdex_client_options *radio, double lon, double lat)
{
    static const airdex_approach approach = {.ahead_s = 600, .speed_m_s = 3, .course_degrees = 30};
    static const airdex_alarm alarm = {.cautious = true, .soonest_first = true};
    airdex_query_options circle = {.x = lon,
                                   .y = lat,
                                   .space = AIRDEX_GLOBE,
                                   .kind = AIRDEX_RADIUS,
                                   .size_m = 500,
                                   .max_results = RESULTS,
                                   .record_size = RECORD_SIZE,
                                   .follow = true,
                                   .answered = board_answered};
    airdex_query *query;
    airdex_status status = airdex_client_init(client, client_memory, sizeof client_memory, radio);
    if (status == AIRDEX_OK)
        status = airdex_client_keep_details(*client, details_memory, sizeof details_memory, RECORD_SIZE);
    if (status == AIRDEX_OK)
        status = airdex_query_init(&query, query_memory, sizeof query_memory, &circle);
    if (status == AIRDEX_OK)
        status = airdex_query_alarm(query, &approach, &alarm);
    return status == AIRDEX_OK ? airdex_client_ask(*client, query, radio_now()) : status;
}
