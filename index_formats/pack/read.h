/* The parts of pack's reader that the reader with categories builds on. */
#ifndef ADX_PACK_READ_H
#define ADX_PACK_READ_H

#include "index_formats/pack/layout.h"

typedef struct {
    adx_span span; /* a leaf's is ready to push; a node's `first` is its number */
    uint32_t objects;
    uint32_t place; /* among the node's children that are not empty */
    uint8_t kind;
    bool changed;
} pack_child;

/* Calls `visit` for each child of a node. */
void adx_pack_walk(adx_search *search, const uint8_t *bytes, size_t size, bool root,
                   void (*visit)(adx_search *search, pack_child *child));

typedef enum { PACK_UNWANTED, PACK_UNVERIFIED, PACK_WANTED } pack_verdict;

/* A leaf's lists of tags so far, in the order of their first use. */
typedef struct {
    uint8_t count;
    uint8_t verdicts[PACK_LISTS_MAX / 4]; /* Two bits for each. */
} pack_lists;

static inline unsigned pack_list_number_bits(const pack_lists *lists)
{
    return adx_width32((lists->count - 1U) % PACK_LISTS_MAX);
}

/* Reads one object's tags. */
typedef pack_verdict (*pack_judge)(const adx_search *search, adx_bits *bits, pack_lists *earlier);

/* Offers the objects that the judge does not find unwanted. */
void adx_pack_read_leaf(adx_search *search, const uint8_t *payload, pack_judge judge);

bool adx_pack_check(const adx_header *header);
void adx_pack_begin(adx_search *search);
void adx_pack_read(adx_search *search, adx_level level, uint32_t address, const uint8_t *payload);
extern const adx_change_reader adx_pack_changes;
uint32_t adx_pack_plan(const adx_search *search, const adx_span *span, uint32_t from);
/* The counts say nothing of a category, so a search with a filter brings its own guess at the last coarse key needed.
 */
uint32_t adx_pack_plan_by_guess(const adx_search *search, const adx_span *span, uint32_t from, uint32_t likely);
uint64_t adx_pack_likely(const adx_search *search);

#endif
