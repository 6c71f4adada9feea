/* The calls that drive a client: they pass what the link makes of the air on to the queries. */
#include "client_sdk/query/state.h"

#include <string.h>

_Static_assert(offsetof(airdex_client, link) + sizeof(adx_link) == sizeof(airdex_client), "the names follow the link");
_Static_assert(sizeof(airdex_client) + 8 <= AIRDEX_CLIENT_SIZE(0), "AIRDEX_CLIENT_SIZE is too small");

airdex_status airdex_client_init(airdex_client **client, void *memory, size_t size,
                                 const airdex_client_options *options)
{
    if (!client || !memory || !options || !options->formats || !options->formats[0])
        return AIRDEX_BAD_CALL;
    if (size < AIRDEX_CLIENT_SIZE(0))
        return AIRDEX_SHORT_MEMORY;
    size_t names_room = size - AIRDEX_CLIENT_SIZE(0);
    *client = memset(adx_align(memory, &size), 0, sizeof **client);
    adx_link_init(&(*client)->link, options, names_room);
    return AIRDEX_OK;
}

adx_link *adx_client_link(const airdex_client *client)
{
    return (adx_link *)&client->link;
}

bool adx_client_is_asked(const airdex_client *client)
{
    return client->queries != NULL;
}

/* A callback may change the list of queries, so it is walked again after each answer. */
void adx_client_plan(airdex_client *client)
{
    adx_link *link = &client->link;
    uint32_t soonest = ADX_NEVER;
    for (airdex_query *query = client->queries; query; query = query->next)
        query->just_asked = false;
    for (airdex_query *query = client->queries; query;) {
        uint32_t slot = adx_round_plan(query);
        if (slot == ADX_NEVER && !query->just_asked) {
            adx_round_close(query);
            query = client->queries;
            soonest = ADX_NEVER;
            continue;
        }
        if (slot == ADX_NEVER)
            slot = link->first_open_slot;
        if (slot < soonest || (slot == soonest && !query->wants_record))
            client->wants_only_records = query->wants_record;
        soonest = ADX_MIN(soonest, slot);
        query = query->next;
    }
    if (client->details)
        soonest = client->details->next_slot(client, soonest);
    adx_link_want(link, soonest == ADX_NEVER ? link->first_open_slot : soonest);
}

/* The link's next window tells how late the next chance to answer is, so this comes after the plan. */
ADX_OWN_FRAME static void tell_of_silence(airdex_client *client)
{
    for (airdex_query *query = client->queries; query;) {
        if (adx_round_is_overdue(query)) {
            adx_round_close_in_silence(query);
            query = client->queries;
        } else {
            query = query->next;
        }
    }
}

/* Every query of a client counts all that its radio was on for. */
static void charge_queries(airdex_client *client, const adx_reception *reception)
{
    for (airdex_query *query = client->queries; query; query = query->next) {
        query->tuning += reception->tuning;
        if (reception->early)
            query->guard++;
        else if (client->wants_only_records)
            query->unindexed += reception->lost;
    }
}

/* A continuous query's round ends with its cycle. One that began in mid-cycle may go on for two more. */
static bool must_answer(const airdex_query *query)
{
    if (query->client->is_ending)
        return adx_query_is_in_round(query) || !query->settings.follow;
    uint32_t cycles_allowed = query->search.in_cycle ? 1 : 3;
    return adx_query_is_in_round(query) && query->settings.follow &&
           adx_link_of(query)->cycles - query->cycles >= cycles_allowed;
}

static void close_overdue_rounds(airdex_client *client)
{
    for (airdex_query *query = client->queries; query;) {
        if (must_answer(query)) {
            adx_round_close(query);
            query = client->queries;
        } else {
            query = query->next;
        }
    }
}

bool airdex_client_next(const airdex_client *client, airdex_wake *wake)
{
    adx_link_wake(&client->link, wake);
    return adx_client_is_asked(client);
}

airdex_status airdex_client_hear(airdex_client *client, const uint8_t *bucket, size_t size, uint32_t now)
{
    adx_reception reception;

    adx_link_hear(&client->link, bucket, size, now, &reception);
    charge_queries(client, &reception);
    if (reception.payload) {
        /* These answers are about the old header, so they come before a new one replaces it. */
        close_overdue_rounds(client);
        bool is_new_edition = adx_link_read_header(&client->link, size, &reception);
        if (client->details)
            client->details->hear(client, &reception, is_new_edition);
        for (airdex_query *query = client->queries; query; query = query->next)
            adx_round_hear(query, &reception, is_new_edition);
    }
    adx_client_plan(client);
    tell_of_silence(client);
    return reception.status;
}

void airdex_client_miss(airdex_client *client, uint32_t now)
{
    adx_reception reception;
    adx_link_miss(&client->link, now, &reception);
    charge_queries(client, &reception);
    adx_client_plan(client);
    tell_of_silence(client);
}

void airdex_client_end(airdex_client *client)
{
    bool was_ending = client->is_ending;
    client->is_ending = true;
    close_overdue_rounds(client);
    while (client->queries)
        airdex_query_cancel(client->queries);
    client->is_ending = was_ending;
}

void airdex_client_keep_searching(airdex_client *client, uint32_t seconds, uint32_t now)
{
    adx_link_stay_awake(&client->link, seconds, now);
}

airdex_counters airdex_client_counters(const airdex_client *client)
{
    return client->link.counters;
}

bool airdex_client_next_slot(const airdex_client *client, airdex_slot *next)
{
    const adx_link *link = &client->link;
    airdex_wake wake;
    uint32_t slot = adx_link_wake(link, &wake);
    if (!client->queries || slot == ADX_NEVER)
        return false;
    *next = (airdex_slot){.slot = slot, .slots_ahead = slot - link->slot};
    if (adx_link_has_header(link))
        next->slot %= link->header.layout.slots;
    next->for_records = slot == link->wanted_slot && client->wants_only_records;
    return true;
}

bool airdex_client_station(const airdex_client *client, airdex_station *station)
{
    const adx_link *link = &client->link;
    const adx_header *header = &link->header;
    if (!link->format)
        return false;
    *station = (airdex_station){
        .name = memchr(adx_link_names(link), 0, link->names_heard) ? adx_link_names(link) : NULL,
        .format = link->format->name,
        .run = link->stamp.run,
        .bucket_ns = header->slot_ns,
        .objects = header->objects,
        .cycle_buckets = header->layout.slots,
        .bucket_size = header->payload + (uint32_t)ADX_FRAMING,
        .space = adx_is_globe(&header->space) ? AIRDEX_GLOBE : AIRDEX_PLANE,
    };
    return true;
}

airdex_link_state airdex_client_link(const airdex_client *client, uint64_t *unheard_ms)
{
    const adx_link *link = &client->link;
    if (unheard_ms)
        *unheard_ms = adx_link_unheard_ms(link);
    if (!adx_link_is_searching(link))
        return AIRDEX_LINK_FOLLOWING;
    return link->slot_ns == 0 ? AIRDEX_LINK_SEARCHING : AIRDEX_LINK_SILENT;
}
