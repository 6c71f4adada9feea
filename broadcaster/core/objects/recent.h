/* A map from names to small values, which forgets those that have not been set for two generations. */
#ifndef ADX_RECENT_H
#define ADX_RECENT_H

#include "index_formats/memory/names.h"

typedef struct {
    adx_names names;
    adx_buffer values;
} adx_generation;

/* A zeroed one is empty. */
typedef struct {
    adx_generation young, old;
} adx_recent;

/* All values of one map have the same size. */
bool adx_recent_get(const adx_recent *recent, const char *name, void *value, size_t size);
/* Once the young generation has `most` names, a new one begins. */
void adx_recent_set(adx_recent *recent, const char *name, const void *value, size_t size, size_t most);
/* Forgets the old generation, and makes the young one old. */
void adx_recent_age(adx_recent *recent);
void adx_recent_free(adx_recent *recent);

#endif
