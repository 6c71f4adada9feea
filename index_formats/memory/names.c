#include "index_formats/memory/names.h"

#include <stdlib.h>
#include <string.h>

/* FNV-1a, folded so that the low bits depend on all the others. */
uint64_t adx_text_hash(const char *text, size_t length)
{
    uint64_t hash = UINT64_C(0xCBF29CE484222325);
    for (size_t i = 0; i < length; i++)
        hash = (hash ^ (uint8_t)text[i]) * UINT64_C(0x100000001B3);
    hash = (hash ^ hash >> 32) * UINT64_C(0x9E3779B97F4A7C15);
    return hash ^ hash >> 32;
}

const char *adx_names_get(const adx_names *names, uint32_t number)
{
    return (const char *)names->text.bytes + names->starts[number];
}

static uint32_t *slot_for(const adx_names *names, const char *name, size_t length)
{
    for (uint64_t i = adx_text_hash(name, length);; i++) {
        uint32_t *slot = &names->slots[i & (names->slot_count - 1)];
        if (*slot == 0)
            return slot;
        const char *held = adx_names_get(names, *slot - 1);
        if (strncmp(held, name, length) == 0 && held[length] == '\0')
            return slot;
    }
}

uint32_t adx_names_find(const adx_names *names, const char *name, size_t length)
{
    return names->count ? *slot_for(names, name, length) - 1 : ADX_NO_NAME;
}

static void widen(adx_names *names)
{
    adx_free(names->slots);
    names->slot_count = names->slot_count ? 2 * names->slot_count : 32;
    names->slots = adx_alloc(names->slot_count, sizeof *names->slots);
    names->starts = adx_realloc(names->starts, names->slot_count / 2, sizeof *names->starts);
    for (uint32_t i = 0; i < names->count; i++)
        *slot_for(names, adx_names_get(names, i), strlen(adx_names_get(names, i))) = i + 1;
}

uint32_t adx_names_add(adx_names *names, const char *name, size_t length)
{
    if (names->count == names->slot_count / 2)
        widen(names);
    uint32_t *slot = slot_for(names, name, length);
    if (*slot == 0) {
        names->starts[names->count] = (uint32_t)names->text.size;
        memcpy(adx_buffer_extend(&names->text, length + 1), name, length);
        *slot = ++names->count;
    }
    return *slot - 1;
}

void adx_names_free(adx_names *names)
{
    adx_buffer_free(&names->text);
    adx_free(names->starts);
    adx_free(names->slots);
    *names = (adx_names){0};
}
