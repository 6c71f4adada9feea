/* A set of names, numbered from 0 in order of arrival. A zeroed one is empty. */
#ifndef ADX_NAMES_H
#define ADX_NAMES_H

#include "index_formats/memory/buffer.h"

#define ADX_NO_NAME UINT32_MAX

typedef struct {
    adx_buffer text; /* every name, each with its NUL */
    uint32_t *starts;
    uint32_t *slots; /* a name's number plus one */
    uint32_t count, slot_count;
} adx_names;

uint64_t adx_text_hash(const char *text, size_t length);

uint32_t adx_names_find(const adx_names *names, const char *name, size_t length);
/* Returns the name's number, new or not. */
uint32_t adx_names_add(adx_names *names, const char *name, size_t length);
const char *adx_names_get(const adx_names *names, uint32_t number);
void adx_names_free(adx_names *names);

#endif
