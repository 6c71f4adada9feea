#include "index_formats/air/wire/frame.h"
#include "index_formats/search/annex.h"

#include <string.h>

uint32_t adx_dictionary_home(const char *name, size_t length, uint32_t buckets)
{
    return adx_crc32c((const uint8_t *)name, length) % buckets;
}

bool adx_dictionary_find(const uint8_t *payload, size_t size, const char *name, size_t length, uint16_t *id,
                         uint32_t *objects)
{
    for (size_t at = 1; at < size && payload[at] > 0; at += ADX_DICTIONARY_ENTRY + payload[at]) {
        if (payload[at] != length || at + ADX_DICTIONARY_ENTRY + length > size ||
            memcmp(payload + at + ADX_DICTIONARY_ENTRY, name, length) != 0)
            continue;
        *id = (uint16_t)adx_load32(payload + at + 1, 2);
        *objects = adx_load32(payload + at + 3, 3);
        return true;
    }
    return false;
}
