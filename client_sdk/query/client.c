/* The calls that drive a client, and all counting of what it hears. */
#include "client_sdk/query/query.h"

#include <string.h>

enum { STRANGER_SLOTS = 16 };

_Static_assert(offsetof(airdex_client, names) + 8 <= AIRDEX_CLIENT_SIZE(0), "AIRDEX_CLIENT_SIZE is too small");

airdex_status airdex_client_init(airdex_client **client, void *memory, size_t size,
                                 const airdex_client_options *options)
{
    if (!client || !memory || !options || !options->formats || !options->formats[0])
        return AIRDEX_BAD_CALL;
    if (size < AIRDEX_CLIENT_SIZE(0))
        return AIRDEX_SHORT_MEMORY;
    size_t names = size - AIRDEX_CLIENT_SIZE(0);
    *client = memset(adx_align(memory, &size), 0, offsetof(airdex_client, names));
    (*client)->options = *options;
    (*client)->names_room = (uint16_t)ADX_MIN(names, INT16_MAX);
    return AIRDEX_OK;
}

/* Callbacks may change the list, so it is walked again after each answer. */
void adx_client_plan(airdex_client *client)
{
    uint32_t want = ADX_NEVER;
    for (airdex_query *query = client->queries; query; query = query->next)
        query->fresh = false;
    for (airdex_query *query = client->queries; query;) {
        uint32_t slot = adx_round_plan(query);
        if (slot == ADX_NEVER && !query->fresh) {
            adx_round_close(query);
            query = client->queries;
            want = ADX_NEVER;
        } else {
            want = ADX_MIN(want, slot == ADX_NEVER ? client->from : slot);
            query = query->next;
        }
    }
    client->want = want == ADX_NEVER ? client->from : want;
}

static void count(airdex_client *client, uint32_t heard, uint32_t lost, bool early)
{
    client->counters.tuning += heard + lost;
    client->counters.lost += lost;
    for (airdex_query *query = client->queries; query; query = query->next) {
        query->tuning += heard + lost;
        query->guard += early;
        if (query->awaits_record && query->want == client->want && !early)
            query->unindexed += lost;
    }
}

static void give_up_slots(airdex_client *client)
{
    client->from = ADX_MAX(client->from, adx_clock_slot(client));
    client->misses = (uint16_t)ADX_MIN(client->misses + 1, UINT16_MAX);
}

static bool is_early(const airdex_client *client)
{
    return client->state != ADX_LOST && adx_clock_slot(client) < client->want;
}

static void close_rounds(airdex_client *client, bool all)
{
    for (airdex_query *query = client->queries; query;) {
        bool in_round = query->phase != ADX_WAITING;
        if (all ? query->ending && (in_round || !query->follow)
                : in_round && query->follow && adx_round_is_over(query)) {
            adx_round_close(query);
            query = client->queries;
        } else {
            query = query->next;
        }
    }
}

airdex_status airdex_client_hear(airdex_client *client, const uint8_t *bucket, size_t size, uint32_t now)
{
    airdex_status status = AIRDEX_OK;
    int32_t gone = 0;
    adx_clock_advance(client, now);
    adx_verdict verdict = adx_tuner_place(client, bucket, size, &gone, &status);
    if (verdict == ADX_OWN) {
        bool renewed = false;
        count(client, 1, gone > 0 ? (uint32_t)gone : 0, gone < 0);
        client->misses = 0;
        close_rounds(client, false);
        status = adx_tuner_read(client, bucket + ADX_PAYLOAD_AT, (uint16_t)(size - ADX_FRAMING), &renewed);
        for (airdex_query *query = client->queries; query; query = query->next)
            adx_round_hear(query, bucket + ADX_PAYLOAD_AT, renewed, gone < 0);
    } else {
        bool early = is_early(client);
        bool wanted = verdict == ADX_DAMAGED && !early;
        count(client, !wanted, wanted, early);
        client->counters.lost -= wanted;
        ++*(verdict == ADX_DAMAGED ? &client->counters.damaged : &client->counters.foreign);
        /* A stranger says nothing about the station's own bucket, which may be just behind it. */
        if (verdict == ADX_DAMAGED)
            give_up_slots(client);
        else if (adx_clock_slot(client) > client->want + STRANGER_SLOTS)
            client->from = adx_clock_slot(client);
    }
    adx_client_plan(client);
    return status;
}

void airdex_client_miss(airdex_client *client, uint32_t now)
{
    adx_clock_advance(client, now);
    bool early = is_early(client);
    count(client, 0, 1, early);
    if (!early && client->state != ADX_LOST)
        client->from = ADX_MAX(client->from, client->want + 1);
    give_up_slots(client);
    adx_client_plan(client);
}

void airdex_client_end(airdex_client *client)
{
    for (airdex_query *query = client->queries; query; query = query->next)
        query->ending = true;
    close_rounds(client, true);
    while (client->queries)
        airdex_query_cancel(client->queries);
}

airdex_counters airdex_client_counters(const airdex_client *client)
{
    return client->counters;
}

bool airdex_client_station(const airdex_client *client, airdex_station *station)
{
    const adx_header *header = &client->header;
    if (!client->format)
        return false;
    *station = (airdex_station){
        .name = memchr(client->names, 0, client->names_have) ? client->names : NULL,
        .format = client->format->name,
        .run = client->stamp.run,
        .bucket_ns = header->bucket_ns,
        .objects = header->objects,
        .cycle_buckets = header->layout.slots,
        .bucket_size = header->payload + (uint32_t)ADX_FRAMING,
        .space = header->space.half ? AIRDEX_GLOBE : AIRDEX_PLANE,
    };
    return true;
}
