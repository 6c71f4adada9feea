/* What every format sends beside its index: the dictionary of categories, and the station's coverage. */
#ifndef ADX_ANNEX_H
#define ADX_ANNEX_H

#include "index_formats/search/search.h"

enum {
    ADX_BOX_BYTES = 16,
    ADX_DIVISION_MAX = 8,       /* cells */
    ADX_DIVISION_BYTES = 17,    /* a box, and its known share */
    ADX_WHOLLY_KNOWN = 255,     /* the share of a cell without unknown boxes */
    ADX_DICTIONARY_ENTRY = 6,   /* bytes besides the name: its length, an id and a count */
    ADX_DICTIONARY_SPILLED = 1, /* first byte: names that belong here are also in the next bucket */
};

/* The dictionary bucket, from 0, at which to start looking for a name. */
uint32_t adx_dictionary_home(const char *name, size_t length, uint32_t buckets);
/* Looks a name up in one bucket. */
bool adx_dictionary_find(const uint8_t *payload, size_t size, const char *name, size_t length, uint16_t *id,
                         uint32_t *objects);

/* The unknown boxes form a full tree, root first. Buckets at `height` above the boxes, which are height 0. */
static inline uint32_t adx_coverage_level(uint32_t boxes, uint32_t fanout, unsigned height)
{
    for (unsigned i = 0; i <= height; i++)
        boxes = adx_ceil_div(boxes, fanout);
    return boxes;
}

/* Reports all outside the station's area as unknown. */
void adx_coverage_outside(adx_search *search);
void adx_coverage_begin(adx_search *search);
void adx_coverage_read(adx_search *search, uint32_t address, const uint8_t *payload);

#endif
