/* The cache as a store of whole buckets: each is a mark, an address and a payload. */
#include "index_formats/search/search.h"

#include <string.h>

enum { USED = 0, ADDRESS = 1, PAYLOAD = 5 };

static uint32_t stride(const adx_search *search)
{
    return PAYLOAD + (uint32_t)search->header->payload;
}

void adx_cache_keep(adx_search *search, uint32_t address, const uint8_t *payload)
{
    uint32_t at = search->cache_used;
    if (at + stride(search) <= search->cache_size) {
        search->cache_used += stride(search);
    } else {
        for (at = 0; at < search->cache_used && search->cache[at + USED];)
            at += stride(search);
        if (at == search->cache_used)
            return;
    }
    search->cache[at + USED] = 1;
    adx_store(search->cache + at + ADDRESS, 4, address);
    memcpy(search->cache + at + PAYLOAD, payload, search->header->payload);
}

const uint8_t *adx_cache_find(adx_search *search, uint32_t *address)
{
    for (uint32_t at = 0; at < search->cache_used; at += stride(search)) {
        *address = adx_load32(search->cache + at + ADDRESS, 4);
        for (uint32_t i = 0; i < search->span_count && !search->cache[at + USED]; i++) {
            if (search->spans[i].first <= *address && *address <= search->spans[i].last) {
                search->cache[at + USED] = 1;
                return search->cache + at + PAYLOAD;
            }
        }
    }
    return NULL;
}

void adx_cache_renew(adx_search *search)
{
    for (uint32_t at = 0; at < search->cache_used; at += stride(search))
        search->cache[at + USED] = 0;
}
