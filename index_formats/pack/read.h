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
typedef pack_verdict (*pack_judge)(const adx_search *search, uint64_t tag);

/* An object gets the best verdict on any of its tags. Without a judge, all are offered. */
void adx_pack_read_leaf(adx_search *search, const uint8_t *payload, pack_judge judge);

bool adx_pack_check(const adx_header *header);
void adx_pack_begin(adx_search *search);
void adx_pack_read(adx_search *search, adx_level level, uint32_t address, const uint8_t *payload);
void adx_pack_watch(adx_search *search);
uint32_t adx_pack_plan(const adx_search *search, const adx_span *span, uint32_t from);
uint64_t adx_pack_likely(const adx_search *search);

#endif
