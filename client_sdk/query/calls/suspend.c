/* Keeps a client through a sleep that restarts the program.
 *
 * The state is full of pointers, into its own block and into the firmware, so it is good only at the same address under
 * the same build. The block opens with a checksum and the client's offset. The checksum covers the rest of the block,
 * the block's address and size, and the firmware's identity. */
#include "client_sdk/query/state.h"

#include <string.h>

enum { CHECK_BYTES = 4, OFFSET_BYTES = AIRDEX_SUSPEND_SIZE - CHECK_BYTES };

/* The addresses of a function and a constant also tell most builds apart whose author gave them the same text. */
static uint32_t checksum_of(const uint8_t *block, size_t size, const char *firmware)
{
    const uintptr_t facts[] = {adx_crc32c(block + CHECK_BYTES, size - CHECK_BYTES),
                               adx_crc32c((const uint8_t *)firmware, strlen(firmware)),
                               size,
                               (uintptr_t)block,
                               (uintptr_t)airdex_client_hear,
                               (uintptr_t)&adx_gatherer};
    return adx_crc32c((const uint8_t *)facts, sizeof facts);
}

static bool begins_in(const void *part, const uint8_t *block, size_t size)
{
    uintptr_t offset = (uintptr_t)part - (uintptr_t)block;
    return offset >= AIRDEX_SUSPEND_SIZE && offset < size;
}

/* A query's records are the end of its memory. */
static bool holds_query(const airdex_query *query, const uint8_t *block, size_t size)
{
    const adx_results *results = &query->found.results;
    const uint8_t *records = results->records;
    if (query->settings.follow)
        records = ADX_MAX(records, query->monitor.previous.records);
    const uint8_t *end = records + (size_t)results->capacity * query->settings.record_room;
    return begins_in(query, block, size) && (query->room || begins_in(end - 1, block, size));
}

static bool holds_all(const airdex_client *client, const uint8_t *block, size_t size)
{
    for (const airdex_query *query = client->queries; query; query = query->next)
        if (!holds_query(query, block, size))
            return false;
    if (client->details && !begins_in(client->details, block, size))
        return false;
    const char *names_end = adx_link_names(&client->link) + client->link.names_room;
    return begins_in(client, block, size) && begins_in(names_end - 1, block, size);
}

airdex_status airdex_client_suspend(airdex_client *client, void *block, size_t size, const char *firmware)
{
    uint8_t *bytes = block;
    if (!client || !block || !firmware || !*firmware || client->is_answering || !holds_all(client, bytes, size))
        return AIRDEX_BAD_CALL;
    adx_store(bytes + CHECK_BYTES, OFFSET_BYTES, (uintptr_t)client - (uintptr_t)block);
    adx_store(bytes, CHECK_BYTES, checksum_of(bytes, size, firmware));
    return AIRDEX_OK;
}

airdex_status airdex_client_resume(airdex_client **client, void *block, size_t size, const char *firmware, uint32_t now)
{
    uint8_t *bytes = block;
    if (!client || !block || !firmware)
        return AIRDEX_BAD_CALL;
    if (size < AIRDEX_SUSPEND_SIZE + sizeof **client)
        return AIRDEX_BAD_STATE;
    uint32_t offset = adx_load32(bytes + CHECK_BYTES, OFFSET_BYTES);
    if (offset < AIRDEX_SUSPEND_SIZE || offset > size - sizeof **client)
        return AIRDEX_BAD_STATE;
    if (adx_load32(bytes, CHECK_BYTES) != checksum_of(bytes, size, firmware))
        return AIRDEX_BAD_STATE;
    /* If this state crashes the program, the next start must not take it again. */
    memset(bytes, 0, AIRDEX_SUSPEND_SIZE);
    *client = (airdex_client *)(void *)(bytes + offset);
    adx_link_check_clock(&(*client)->link, now);
    return AIRDEX_OK;
}
