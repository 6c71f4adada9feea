/* The objects that a query holds, with their records. */
#ifndef ADX_RESULTS_H
#define ADX_RESULTS_H

#include "index_formats/search/ranker.h"

typedef enum {
    ADX_PENDING, /* its record is still to be heard */
    ADX_WHOLE,
    ADX_TRUNCATED, /* the record's first fields are here, and the rest did not fit */
    ADX_MISSING,   /* it will not be heard */
} adx_record_state;

enum { ADX_BIN_MAX = 0xFFFFFF };
enum { ADX_STRIDE_MIN = 4 }; /* A free bin holds the number of the next, so a smaller one cannot be used. */

/* One object. AIRDEX_QUERY_SIZE allows it 32 bytes, so a record that came with its position, as ADX_IN_LEAF says, has
 * the second member of each union, and any other has the first. */
typedef struct adx_entry {
    uint64_t key;
    adx_point at;
    union {
        struct {
            unsigned address : 25;       /* Of the next part of its record. */
            unsigned record_buckets : 7; /* How many were heard for its record alone. */
        };
        struct {
            unsigned velocity : 24;  /* An adx_velocity. */
            unsigned confidence : 8; /* As in adx_candidate. */
        };
    };
    union {
        uint16_t offset; /* Where its record starts in that bucket, as the placement counts that. */
        uint16_t age;    /* Of its last fix, through adx_age_pack. */
    };
    uint16_t size : 13;         /* The bytes of its record heard so far. */
    uint16_t is_from_trail : 1; /* It has no velocity, age or confidence. */
    uint16_t is_marked : 1;     /* The ranker's own. */
    uint16_t lacks_details : 1; /* Some that were heard did not fit. */
    unsigned bin : 24;          /* The number of the bin that has its record. */
    unsigned station : 6;
    unsigned change : 2;        /* An airdex_change. */
    unsigned ordinal : 24;      /* Its place in the order on air. */
    unsigned placement : 2;     /* An adx_placement. */
    unsigned state : 2;         /* An adx_record_state. */
    unsigned carried : 1;       /* It comes from the answer before. */
    unsigned unverified : 1;    /* It may not pass the filter. */
    unsigned may_have_twin : 1; /* Of a previous result: an object that was not in the answer may share its position. */
    unsigned outdated : 1;      /* Of a previous result: it may have changed since. */
} adx_entry;

/* How many buckets were heard for the entry's record alone. */
static inline uint32_t adx_entry_record_buckets(const adx_entry *entry)
{
    return entry->placement == ADX_IN_LEAF ? 0 : entry->record_buckets;
}

/* Whether the entry has a velocity, an age and a confidence. It may be NULL. */
static inline bool adx_entry_moves(const adx_entry *entry)
{
    return entry && entry->placement == ADX_IN_LEAF && !entry->is_from_trail;
}

/* During a search, entries are in their order on air, after any carried ones. They arrive in long ascending
 * stretches, so the array has a gap where the last one went in. */
typedef struct {
    adx_entry *entries;
    uint8_t *records;
    uint32_t capacity, count, gap;
    uint32_t stride;         /* The bytes in one bin, which is the room for one record. */
    uint32_t bins, free_bin; /* How many have been handed out; the first given back, plus one. */
} adx_results;

typedef int (*adx_compare)(const adx_results *results, const adx_entry *a, const adx_entry *b);

adx_entry *adx_results_at(const adx_results *results, uint32_t index);
uint8_t *adx_results_record(const adx_results *results, const adx_entry *entry);
bool adx_entry_has_id(const adx_entry *entry);
/* An entry whose record is pending. */
adx_entry adx_entry_of(const adx_candidate *candidate, uint64_t key);

void adx_results_clear(adx_results *results, uint32_t stride);
/* There must be room. The entry gets a bin, and is otherwise a copy of `entry`. */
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
