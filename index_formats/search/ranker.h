/* A ranker says what a search is looking for. Every query has one. docs/ranking.md explains them.
 *
 * A ranker gives each object a key, of which less is better. The region's reach is the threshold: an object with a
 * greater key is no result, and a cell whose bound is greater is not heard. */
#ifndef ADX_RANKER_H
#define ADX_RANKER_H

#include "index_formats/search/moving.h"

struct adx_entry;
struct airdex_encounter;

/* Only `score` is required. */
typedef struct adx_ranker {
    /* Sets a round up, once the region has the query's own shape. False if the station lacks what is needed. */
    bool (*aim)(adx_search *search);

    /* A bound on the keys of the objects in a box. `cell` is what the directory says of them, or NULL. Without this
     * call, keys are those of the distance from the origin. */
    uint64_t (*bound)(const adx_region *region, const adx_box *box, const adx_cell *cell, adx_key_kind kind);
    /* With `bound`: the key of a distance from the origin that holds every object within the reach. */
    uint64_t (*radius)(const adx_region *region);
    /* Looks at a cell of a moving format before it is bounded, and may lower its count. False passes the cell over. */
    bool (*admit)(adx_search *search, adx_cell *cell);
    /* See adx_search_absorb. */
    bool (*absorb)(adx_search *search, const adx_span *span, uint32_t count);

    /* Gives a candidate its key, and keeps it if that is good enough. */
    void (*score)(adx_search *search, const adx_candidate *candidate);

    /* Lowers the reach by what the results and the frontier prove. It is called after each bucket. It is also called in
     * the middle of a bucket if the frontier fills up, when some of that bucket's cells have yet to be pushed. */
    void (*threshold)(adx_search *search, bool is_mid_bucket);

    /* Makes the answer of the results, which are in the order of their keys. */
    void (*finish)(adx_search *search);

    /* With this call, the search goes down the trails, and keeps its state where this says. */
    adx_trail_search *(*trails)(adx_search *search);
    /* A key depends only on the positions of the object and the client, so a round may build on the answer before. */
    bool goes_by_position;
    /* Describes a result's closest approach. False if it has none. */
    bool (*meet)(const adx_search *search, const struct adx_entry *entry, struct airdex_encounter *encounter);
} adx_ranker;

/* A ranker with its state. It is the first member of a struct of the ranker's own. */
typedef struct adx_ranking {
    const adx_ranker *ranker;
} adx_ranking;

static inline const adx_ranker *adx_ranker_of(const adx_search *search)
{
    return search->region.ranking->ranker;
}

/* Offers one object. */
static inline void adx_search_score(adx_search *search, const adx_candidate *candidate)
{
    adx_ranker_of(search)->score(search, candidate);
}

#endif
