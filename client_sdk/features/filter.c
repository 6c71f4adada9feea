/* Categories: finds their numbers in the dictionary, and where the index cannot tell, their names in records. */
#include "client_sdk/query/query.h"
#include "index_formats/search/annex.h"

#include <string.h>

enum { SETTLED = UINT16_MAX };

typedef struct {
    adx_filter filter;
    const char *names;
    uint16_t probes[AIRDEX_CATEGORIES_MAX]; /* for each name, the dictionary bucket to look in next */
} filter_state;

_Static_assert(sizeof(filter_state) <= AIRDEX_FEATURE_SIZE, "AIRDEX_FEATURE_SIZE is too small");
_Static_assert(AIRDEX_CATEGORIES_MAX == ADX_FILTER_MAX, "a filter holds an id for each name");

static size_t name_length(const char *name)
{
    size_t length = 0;
    while (name[length] != ',' && name[length] != '\0')
        length++;
    return length;
}

static const char *next_name(const char *name)
{
    name += name_length(name);
    return *name ? name + 1 : NULL;
}

static void look_in(airdex_query *query, uint32_t bucket)
{
    uint32_t address = adx_header_dictionary_at(query->search.header) + bucket;
    adx_search_push(&query->search, &(adx_span){.box = query->search.header->extent,
                                                .first = address,
                                                .last = address,
                                                .level = ADX_LEVEL_DICTIONARY});
}

static void open_filter(airdex_query *query)
{
    filter_state *f = (filter_state *)query->filter;
    uint32_t buckets = query->search.header->dictionary;
    unsigned i = 0;
    f->filter.ids.count = 0;
    f->filter.ids.objects = 0;
    f->filter.ids.likely_near = UINT32_MAX;
    query->absent = 0;
    for (const char *name = f->names; name; name = next_name(name), i++) {
        f->probes[i] = buckets ? (uint16_t)adx_dictionary_home(name, name_length(name), buckets) : SETTLED;
        if (buckets)
            look_in(query, f->probes[i]);
        else
            query->absent |= UINT32_C(1) << i;
    }
}

static void read_dictionary(airdex_query *query, uint32_t address, const uint8_t *payload)
{
    filter_state *f = (filter_state *)query->filter;
    const adx_header *header = query->search.header;
    uint32_t bucket = address - adx_header_dictionary_at(header);
    uint32_t after = bucket + 1;
    unsigned i = 0;
    for (const char *name = f->names; name; name = next_name(name), i++) {
        size_t length = name_length(name);
        uint32_t objects;
        if (f->probes[i] != bucket)
            continue;
        f->probes[i] = SETTLED;
        if (adx_dictionary_find(payload, header->payload, name, length, &f->filter.ids.ids[f->filter.ids.count],
                                &objects)) {
            f->filter.ids.count++;
            f->filter.ids.objects += objects;
        } else if (payload[0] == ADX_DICTIONARY_SPILLED && after < header->dictionary) {
            f->probes[i] = (uint16_t)after;
            look_in(query, after);
        } else {
            query->absent |= UINT32_C(1) << i;
        }
    }
}

static bool passes(const airdex_query *query, const uint8_t *record, uint32_t size)
{
    const filter_state *f = (const filter_state *)query->filter;
    size_t id_size = strlen((const char *)record) + 1;
    for (const char *own = id_size < size ? (const char *)record + id_size : NULL; own; own = next_name(own))
        for (const char *name = f->names; name; name = next_name(name))
            if (name_length(name) == name_length(own) && memcmp(name, own, name_length(own)) == 0)
                return true;
    return false;
}

airdex_status airdex_query_filter(airdex_query *query, const char *categories)
{
    unsigned count = 0;
    for (const char *name = categories; name; name = next_name(name))
        if (++count > AIRDEX_CATEGORIES_MAX || name_length(name) == 0 || name_length(name) > ADX_CATEGORY_NAME_MAX)
            return AIRDEX_BAD_CALL;
    if (count == 0 || query->client || query->filter || (query->sink && query->sink->recorded))
        return AIRDEX_BAD_CALL;
    filter_state *f = adx_query_feature(query, sizeof *f);
    if (!f)
        return AIRDEX_SHORT_MEMORY;
    *f =
        (filter_state){.filter = {.open = open_filter, .read = read_dictionary, .passes = passes}, .names = categories};
    query->filter = &f->filter;
    return AIRDEX_OK;
}
