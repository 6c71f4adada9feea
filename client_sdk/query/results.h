/* The objects that a query holds, with their records. */
#ifndef ADX_RESULTS_H
#define ADX_RESULTS_H

#include "index_formats/search/search.h"

typedef enum {
    ADX_PENDING, /* its record is still to be heard */
    ADX_WHOLE,
    ADX_TRUNCATED, /* the record's first fields are here, and the rest did not fit */
    ADX_MISSING,   /* it will not be heard */
} adx_record_state;

typedef struct {
    uint64_t key;
    adx_point at;
    uint32_t cell; /* of its record */
    unsigned ordinal : 24;
    unsigned paid : 8;     /* buckets heard for its record alone */
    unsigned address : 25; /* of the record's next part */
    unsigned state : 2;
    unsigned placement : 2;
    unsigned change : 2;
    unsigned unverified : 1; /* it may not pass the filter; once answered: other objects may share its position */
    unsigned offset : 11;    /* the candidate's `at` */
    unsigned have : 13;      /* bytes of the record heard; once whole, its size */
    unsigned carried : 1;    /* from the answer before */
    unsigned stale : 1;      /* it may have changed since it was in an answer */
    unsigned station : 6;
} adx_entry;

/* During a search, entries are in their order on air, after any carried ones. They arrive in long ascending
 * stretches, so the array has a gap where the last one went in. */
typedef struct {
    adx_entry *entries;
    uint8_t *records;
    uint32_t capacity, count, gap;
    uint32_t stride;           /* bytes in a cell */
    uint32_t cells, free_cell; /* handed out so far; the first given back, plus one */
} adx_results;

typedef int (*adx_compare)(const adx_results *results, const adx_entry *a, const adx_entry *b);

static inline adx_entry *adx_results_at(const adx_results *results, uint32_t index)
{
    return &results->entries[index < results->gap ? index : index + (results->capacity - results->count)];
}

static inline uint8_t *adx_results_record(const adx_results *results, const adx_entry *entry)
{
    return results->records + (size_t)entry->cell * results->stride;
}

static inline bool adx_entry_has_id(const adx_entry *entry)
{
    return entry->state == ADX_WHOLE || entry->state == ADX_TRUNCATED;
}

static inline adx_entry adx_entry_of(const adx_candidate *candidate, uint64_t key)
{
    return (adx_entry){.key = key,
                       .at = candidate->position,
                       .ordinal = candidate->ordinal & 0xFFFFFF,
                       .address = candidate->address & 0x1FFFFFF,
                       .placement = candidate->placement & 3U,
                       .offset = candidate->at & 0x7FFU};
}

void adx_results_clear(adx_results *results, uint32_t stride);
/* There must be room. The entry gets a cell, and is otherwise a copy of `entry`. */
adx_entry *adx_results_insert(adx_results *results, uint32_t index, const adx_entry *entry);
void adx_results_remove(adx_results *results, uint32_t index);
void adx_results_sort(adx_results *results, adx_compare compare);
/* The index of the first entry that is not less than `entry`, which may belong to other results. */
uint32_t adx_results_find(const adx_results *results, const adx_entry *entry, adx_compare compare);

int adx_by_ordinal(const adx_results *results, const adx_entry *a, const adx_entry *b);
int adx_by_key(const adx_results *results, const adx_entry *a, const adx_entry *b);
/* By y, then x. */
int adx_by_position(const adx_results *results, const adx_entry *a, const adx_entry *b);
/* Those without an id come last. */
int adx_by_id(const adx_results *results, const adx_entry *a, const adx_entry *b);
/* strcmp, of which newlib's takes 700 bytes. */
int adx_id_order(const uint8_t *a, const uint8_t *b);

#endif
