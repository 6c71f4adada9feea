/* nearest LON LAT < CAPTURE: the four nearest objects, from a capture with buckets of 256 bytes. */
#include <airdex.h>
#include <stdio.h>
#include <stdlib.h>

static void answered(void *context, airdex_query *query, const airdex_answer *answer)
{
    airdex_result result;
    for (uint32_t i = 0; airdex_query_result(query, i, &result); i++)
        printf("%s, %.0f m\n", result.id ? result.id : "?", result.distance_m);
    printf("%s after hearing %u buckets\n", airdex_status_name(answer->status), (unsigned)answer->cost.tuning);
    *(airdex_status *)context = answer->status;
}

int main(int argc, char **argv)
{
    static uint8_t client_memory[AIRDEX_CLIENT_SIZE(0)], query_memory[AIRDEX_QUERY_MEMORY(4, 256, false, 0)],
        bucket[256];
    airdex_status status = AIRDEX_NO_SIGNAL;
    airdex_client *client;
    airdex_query *query;
    if (argc != 3)
        return fputs("usage: nearest LON LAT < CAPTURE\n", stderr), 2;
    airdex_query_options nearest = {.x = strtod(argv[1], NULL),
                                    .y = strtod(argv[2], NULL),
                                    .k = 4,
                                    .record_size = 256,
                                    .answered = answered,
                                    .context = &status};
    airdex_client_options options = {.formats = airdex_format_list()}; /* its clock counts slots */
    if (airdex_client_init(&client, client_memory, sizeof client_memory, &options) ||
        airdex_query_init(&query, query_memory, sizeof query_memory, &nearest) || airdex_client_ask(client, query, 0))
        return 1;
    airdex_wake wake;
    for (uint32_t slot = 0; airdex_client_next(client, &wake) && fread(bucket, sizeof bucket, 1, stdin); slot++)
        if (slot == wake.at)
            airdex_client_hear(client, bucket, sizeof bucket, slot + 1);
    airdex_client_end(client);
    return status != AIRDEX_OK;
}
