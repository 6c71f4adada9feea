/* Numbers the categories that the records name, and writes the hash table that a client finds them in. */
#include "index_formats/build/build.h"
#include "index_formats/search/annex.h"

#include <stdlib.h>
#include <string.h>

/* Fills the tags with numbers in order of arrival. */
static bool gather(const adx_world *world, adx_names *names, adx_tags *tags, uint32_t *uses)
{
    size_t count = 0;
    size_t capacity = 0;
    tags->starts = adx_alloc(world->count + 1, sizeof *tags->starts);
    for (uint32_t i = 0; i < world->count; i++) {
        const uint8_t *record = world->records + world->objects[i].record;
        const uint8_t *at = memchr(record, '\0', world->objects[i].size);
        while (at && (*at == ',' || (*at == '\0' && count == tags->starts[i]))) {
            const uint8_t *name = ++at;
            while (*at != ',' && *at != '\0' && *at < ADX_FIELD_ABSENT)
                at++;
            if (at == name)
                break;
            uint32_t id = adx_names_add(names, (const char *)name, (size_t)(at - name));
            if (id >= ADX_CATEGORIES_MAX)
                return false;
            uses[id]++;
            tags->ids = adx_grow(tags->ids, count, &capacity, sizeof *tags->ids);
            tags->ids[count++] = (uint16_t)id;
        }
        tags->starts[i + 1] = (uint32_t)count;
    }
    return true;
}

static bool place_name(adx_build *build, uint16_t *filled, const char *name, uint32_t id, uint32_t uses)
{
    const adx_header *header = build->header;
    size_t length = strlen(name);
    uint32_t bucket = adx_dictionary_home(name, length, header->dictionary);
    /* It never wraps round: a client would have to wait for the next copy. */
    for (; bucket < header->dictionary; bucket++) {
        uint8_t *payload = build->dictionary.bytes + (size_t)bucket * header->payload;
        if (1U + filled[bucket] + ADX_DICTIONARY_ENTRY + length > header->payload) {
            payload[0] = ADX_DICTIONARY_SPILLED;
            continue;
        }
        uint8_t *entry = payload + 1 + filled[bucket];
        entry[0] = (uint8_t)length;
        adx_store(entry + 1, 2, id);
        adx_store(entry + 3, 3, uses);
        memcpy(entry + ADX_DICTIONARY_ENTRY, name, length); // NOLINT(bugprone-not-null-terminated-result)
        filled[bucket] = (uint16_t)(filled[bucket] + ADX_DICTIONARY_ENTRY + length);
        return true;
    }
    return false;
}

/* `ranked` holds each category's number of arrival in its low 16 bits, commonest first. */
static void write_table(adx_build *build, const adx_names *names, const uint64_t *ranked, const uint32_t *uses)
{
    adx_header *header = build->header;
    uint32_t bytes = (uint32_t)names->text.size + (ADX_DICTIONARY_ENTRY - 1) * names->count;
    uint32_t buckets = adx_ceil_div(bytes + bytes / 8, header->payload - 1U);
    for (uint32_t placed = 0; placed < names->count; buckets += buckets / 8 + 1) {
        header->dictionary = (uint16_t)buckets;
        build->dictionary.size = 0;
        adx_buffer_extend(&build->dictionary, (size_t)buckets * header->payload);
        uint16_t *filled = adx_alloc(buckets, sizeof *filled);
        for (placed = 0; placed < names->count; placed++) {
            uint16_t arrival = (uint16_t)ranked[placed];
            if (!place_name(build, filled, adx_names_get(names, arrival), placed, uses[arrival]))
                break;
        }
        adx_free(filled);
    }
}

bool adx_build_dictionary(adx_build *build)
{
    if (!(build->world->flags & ADX_CATEGORISED))
        return true;
    adx_names names = {0};
    uint32_t uses[ADX_CATEGORIES_MAX] = {0};
    bool within_limit = gather(build->world, &names, &build->tags, uses);
    if (within_limit) {
        uint64_t *ranked = adx_alloc(names.count, sizeof *ranked);
        for (uint32_t i = 0; i < names.count; i++)
            ranked[i] = (uint64_t)~uses[i] << 16 | i;
        ranked = adx_sort_bits(ranked, names.count, 16, 48);
        build->header->categories = (uint16_t)names.count;
        write_table(build, &names, ranked, uses);
        uint16_t rank[ADX_CATEGORIES_MAX];
        for (uint32_t i = 0; i < names.count; i++)
            rank[(uint16_t)ranked[i]] = (uint16_t)i;
        for (uint32_t i = 0; i < build->tags.starts[build->world->count]; i++)
            build->tags.ids[i] = rank[build->tags.ids[i]];
        adx_free(ranked);
    }
    adx_names_free(&names);
    return within_limit;
}
