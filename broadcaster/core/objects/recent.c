#include "broadcaster/core/objects/recent.h"

#include <string.h>

static uint8_t *find(const adx_generation *generation, const char *name, size_t size)
{
    uint32_t number = generation->names.count ? adx_names_find(&generation->names, name, strlen(name)) : ADX_NO_NAME;
    return number == ADX_NO_NAME ? NULL : generation->values.bytes + number * size;
}

bool adx_recent_get(const adx_recent *recent, const char *name, void *value, size_t size)
{
    const uint8_t *found = find(&recent->young, name, size);
    if (!found)
        found = find(&recent->old, name, size);
    if (found)
        memcpy(value, found, size);
    return found != NULL;
}

void adx_recent_set(adx_recent *recent, const char *name, const void *value, size_t size, size_t most)
{
    uint8_t *found = find(&recent->young, name, size);
    if (found) {
        memcpy(found, value, size);
        return;
    }
    if (recent->young.names.count >= most)
        adx_recent_age(recent);
    adx_names_add(&recent->young.names, name, strlen(name));
    adx_buffer_append(&recent->young.values, value, size);
}

void adx_recent_age(adx_recent *recent)
{
    adx_names_free(&recent->old.names);
    adx_buffer_free(&recent->old.values);
    *recent = (adx_recent){.old = recent->young};
}

void adx_recent_free(adx_recent *recent)
{
    adx_recent_age(recent);
    adx_recent_age(recent);
}
