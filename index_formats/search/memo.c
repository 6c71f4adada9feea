/* The memo as a store of whole buckets: each is a mark, an address and a payload. */
#include "index_formats/search/search.h"

#include <string.h>

enum { USED = 0, ADDRESS = 1, PAYLOAD = 5 };

static uint32_t stride(const adx_search *search)
{
    return PAYLOAD + (uint32_t)search->header->payload;
}

void adx_memo_keep(adx_search *search, uint32_t address, const uint8_t *payload)
{
    uint32_t at = search->memo_used;
    if (at + stride(search) <= search->memo_size) {
        search->memo_used += stride(search);
    } else {
        for (at = 0; at < search->memo_used && search->memo[at + USED];)
            at += stride(search);
        if (at == search->memo_used)
            return;
    }
    search->memo[at + USED] = 1;
    adx_store(search->memo + at + ADDRESS, 4, address);
    memcpy(search->memo + at + PAYLOAD, payload, search->header->payload);
}

const uint8_t *adx_memo_find(adx_search *search, uint32_t *address)
{
    for (uint32_t at = 0; at < search->memo_used; at += stride(search)) {
        *address = (uint32_t)adx_load(search->memo + at + ADDRESS, 4);
        for (uint32_t i = 0; i < search->run_count && !search->memo[at + USED]; i++) {
            if (search->runs[i].first <= *address && *address <= search->runs[i].last) {
                search->memo[at + USED] = 1;
                return search->memo + at + PAYLOAD;
            }
        }
    }
    return NULL;
}

void adx_memo_renew(adx_search *search)
{
    for (uint32_t at = 0; at < search->memo_used; at += stride(search))
        search->memo[at + USED] = 0;
}
