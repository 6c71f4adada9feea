/* Follows the eight nearest objects. */
#include "board.h"

enum { NEAREST = 8, RECORD_SIZE = 24 /* room for an id and a few attributes */ };

static uint8_t client_memory[AIRDEX_CLIENT_SIZE(0)];
static uint8_t query_memory[AIRDEX_QUERY_MEMORY(NEAREST, RECORD_SIZE, true, 0)];

airdex_status start_queries(airdex_client **client, const airdex_client_options *radio, double lon, double lat)
{
    airdex_query_options nearest = {.x = lon,
                                    .y = lat,
                                    .space = AIRDEX_GLOBE,
                                    .k = NEAREST,
                                    .record_size = RECORD_SIZE,
                                    .follow = true,
                                    .answered = board_answered};
    airdex_query *query;
    airdex_status status = airdex_client_init(client, client_memory, sizeof client_memory, radio);
    if (status == AIRDEX_OK)
        status = airdex_query_init(&query, query_memory, sizeof query_memory, &nearest);
    return status == AIRDEX_OK ? airdex_client_ask(*client, query, radio_now()) : status;
}
