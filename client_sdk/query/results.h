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

enum { ADX_CELL_MAX = 0xFFFFFF };
enum { ADX_STRIDE_MIN = 4 }; /* A free cell holds the number of the next, so a smaller one cannot be used. */

/* One object. AIRDEX_QUERY_SIZE allows it 32 bytes. */
typedef struct {
    uint64_t key;
    adx_point at;
    unsigned confidence : 8;     /* As in adx_candidate. */
    unsigned cell : 24;          /* Where its record is kept. */
    unsigned ordinal : 24;       /* Its place in the order on air. */
    unsigned record_buckets : 7; /* How many were heard for its record alone. */
    unsigned carried : 1;        /* It comes from the answer before. */
    unsigned address : 25;       /* Of the next part of its record. With ADX_IN_LEAF, its velocity. */
    unsigned placement : 2;      /* An adx_placement, which says what `offset` counts. */
    unsigned unverified : 1;     /* It may not pass the filter. */
    unsigned may_have_twin : 1; /* Of a previous result: an object that was not in the answer may share its position. */
    unsigned outdated : 1;      /* Of a previous result: it may have changed since. */
    unsigned state : 2;         /* An adx_record_state. */
    unsigned offset : 11;       /* Where its record starts in that bucket. With ADX_IN_LEAF, its age. */
    unsigned change : 2;        /* An airdex_change. */
    unsigned station : 6;
    unsigned size : 13; /* The bytes of its record heard so far. */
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

adx_entry *adx_results_at(const adx_results *results, uint32_t index);
uint8_t *adx_results_record(const adx_results *results, const adx_entry *entry);
bool adx_entry_has_id(const adx_entry *entry);
/* An entry whose record is pending. */
adx_entry adx_entry_of(const adx_candidate *candidate, uint64_t key);

void adx_results_clear(adx_results *results, uint32_t stride);
/* There must be room. The entry gets a cell, and is otherwise a copy of `entry`. */
adx_entry *adx_results_insert(adx_results *results, uint32_t index, const adx_entry *entry);
void adx_results_remove(adx_results *results, uint32_t index);
/* Keeps the first `count` entries. The results must be sorted, which closes the gap. */
void adx_results_truncate(adx_results *results, uint32_t count);
void adx_results_sort(adx_results *results, adx_compare compare);
/* The index of the first entry that is not less than `entry`, which may belong to other results. */
uint32_t adx_results_find(const adx_results *results, const adx_entry *entry, adx_compare compare);

int adx_by_ordinal(const adx_results *results, const adx_entry *a, const adx_entry *b);
int adx_by_key(const adx_results *results, const adx_entry *a, const adx_entry *b);
/* By y, then x. */
int adx_by_position(const adx_results *results, const adx_entry *a, const adx_entry *b);
/* Those without an id come last. */
int adx_by_id(const adx_results *results, const adx_entry *a, const adx_entry *b);
/* It stands in for strcmp, which in newlib takes 700 bytes. */
int adx_id_order(const uint8_t *a, const uint8_t *b);

#endif
