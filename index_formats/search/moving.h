/* What a moving format can do. Its objects have velocities and their records come with their positions, so each round
 * searches afresh. Queries learn all that they need of such a format through this table, and read none of its bits. */
#ifndef ADX_MOVING_H
#define ADX_MOVING_H

#include "index_formats/air/geometry/trail.h"
#include "index_formats/search/search.h"

/* What one header of a moving format says is on air. */
typedef struct {
    uint32_t details_cycles;     /* All details go by in so many cycles; 0 if there are none. */
    uint32_t trail_buckets;      /* In this cycle. */
    adx_speed_bound speed_bound; /* Of all objects. */
    uint8_t fast_attributes;     /* They are the first names. */
    bool has_confidences;
    bool keeps_trails; /* Some cycles have them. */
} adx_moving_traits;

/* The state of a search that goes down the trails in place of the objects. The ranker has the memory for it. */
typedef struct adx_trail_search {
    uint32_t wanted_s; /* The format offers nothing from shorter trails. */
    /* The format sets the rest. */
    uint32_t length_s;
    uint32_t known_s;  /* For so much of the length, up to its end, the station was watching. */
    bool has_length;   /* The two numbers above have been heard. */
    adx_trail offered; /* That of the candidate being offered. */
    adx_box extent;
    uint32_t format_state[2];
} adx_trail_search;

typedef struct adx_moving_reader {
    adx_moving_traits (*traits)(const adx_header *header);
    /* Sets the search's `ahead_ms`, and returns how far past the cycle's time the answer is. That is `asked_ms`, unless
     * that is ADX_NEVER. The edition has stood for `edition_age` cycles. */
    uint32_t (*choose_moment)(adx_search *search, uint32_t edition_age, uint32_t asked_ms);
    /* Writes what fits of the record of the candidate being offered, and returns how many bytes that is. */
    uint32_t (*spell)(const adx_search *search, const adx_candidate *candidate, uint8_t *record, uint32_t room);
    /* These are like the format's `begin` and `read`. Only a format that keeps trails needs them. */
    void (*begin_trails)(adx_search *search);
    void (*read_trails)(adx_search *search, adx_trail_search *trails, adx_level level, uint32_t address,
                        const uint8_t *payload);
    /* Only a format with a slow lane has these two. Its search's cache then has most of the working memory, at least
     * ADX_LEAF_CACHE_MIN, and lasts through a run. The second gives the boxes of the slow leaves that the round needs
     * and lacks, one by one until NULL, and in how many cycles all slow leaves go by. */
    void (*open_round)(adx_search *search);
    const adx_box *(*lacking)(const adx_search *search, unsigned index, uint32_t *turn_cycles);
} adx_moving_reader;

enum { ADX_LEAF_CACHE_MIN = 88 };

static inline bool adx_has_slow_lane(const struct airdex_format *format)
{
    return format && format->moving && format->moving->lacking;
}

/* All are zero if the format is NULL, or does not move. */
static inline adx_moving_traits adx_moving_traits_of(const struct airdex_format *format, const adx_header *header)
{
    if (!format || !format->moving)
        return (adx_moving_traits){0};
    return format->moving->traits(header);
}

#endif
