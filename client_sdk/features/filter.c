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
    uint32_t address = adx_header_dictionary_at(adx_query_search(query)->header) + bucket;
    adx_search_push(adx_query_search(query), &(adx_span){.box = adx_query_search(query)->header->extent,
                                                         .first = address,
                                                         .last = address,
                                                         .level = ADX_LEVEL_DICTIONARY});
}

static void open_filter(airdex_query *query)
{
    filter_state *f = (filter_state *)adx_query_filter(query);
    uint32_t buckets = adx_query_search(query)->header->dictionary;
    unsigned i = 0;
    f->filter.categories.count = 0;
    f->filter.categories.objects = 0;

    adx_query_findings(query)->absent_categories = 0;
    for (const char *name = f->names; name; name = next_name(name), i++) {
        f->probes[i] = buckets ? (uint16_t)adx_dictionary_home(name, name_length(name), buckets) : SETTLED;
        if (buckets)
            look_in(query, f->probes[i]);
        else
            adx_query_findings(query)->absent_categories |= UINT32_C(1) << i;
    }
}

static void read_dictionary(airdex_query *query, uint32_t address, const uint8_t *payload)
{
    filter_state *f = (filter_state *)adx_query_filter(query);
    const adx_header *header = adx_query_search(query)->header;
    uint32_t bucket = address - adx_header_dictionary_at(header);
    uint32_t after = bucket + 1;
    unsigned i = 0;
    for (const char *name = f->names; name; name = next_name(name), i++) {
        size_t length = name_length(name);
        uint32_t objects;
        if (f->probes[i] != bucket)
            continue;
        f->probes[i] = SETTLED;
        if (adx_dictionary_find(payload, header->payload, name, length,
                                &f->filter.categories.ids[f->filter.categories.count], &objects)) {
            f->filter.categories.count++;
            f->filter.categories.objects += objects;
        } else if (payload[0] == ADX_DICTIONARY_SPILLED && after < header->dictionary) {
            f->probes[i] = (uint16_t)after;
            look_in(query, after);
        } else {
            adx_query_findings(query)->absent_categories |= UINT32_C(1) << i;
        }
    }
}

static bool has_any(const adx_categories *categories, const char *list)
{
    const filter_state *f = (const filter_state *)(const void *)categories;
    for (const char *own = list; own; own = next_name(own))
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
    if (count == 0)
        return AIRDEX_BAD_CALL;
    airdex_status status;
    filter_state *f = (filter_state *)adx_query_add_filter(query, sizeof *f, &status);
    if (!f)
        return status;
    f->filter.open = open_filter;
    f->filter.read = read_dictionary;
    f->filter.categories.has_any = has_any;
    f->names = categories;
    return AIRDEX_OK;
}
