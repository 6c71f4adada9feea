/* Several stations and one radio.
 *
 * Each answer begins with a survey, which hears the stations' headers. A strategy then asks parts of the query of
 * them, and is called again whenever all that it asked have answered. The network's own query searches nothing: it
 * holds the merged results, and its unknown boxes are what no station has resolved yet. */
#ifndef ADX_NETWORK_H
#define ADX_NETWORK_H

#include "client_sdk/query/query.h"
#include "index_formats/search/annex.h"

typedef struct {
    adx_hooks hooks; /* of its part */
    airdex_network *network;
    airdex_query *part; /* its `stale` boxes are the share of space that it is asked about */
    adx_filter *filter;
    airdex_answer share;
    adx_box cells[ADX_DIVISION_MAX]; /* its coverage */
    uint8_t known[ADX_DIVISION_MAX];
    uint8_t cell_count;
    uint8_t asks;        /* for this answer, the survey apart */
    uint8_t status;      /* of its part's last answer */
    uint32_t idle_ticks; /* listened in vain */
    bool surveying, surveyed, silent;
    bool whole;    /* it is asked the whole query, and spares no other station anything */
    bool unmerged; /* its part holds an answer */
} adx_member;

typedef struct {
    /* A survey has the member's header. True to make the survey a search of the whole query. */
    bool (*met)(adx_member *member);
    /* No part is busy. Asks more and returns true, or finishes the query's results and returns false. */
    bool (*step)(airdex_network *network);
} adx_strategy;

struct airdex_network {
    airdex_network_options options;
    const adx_strategy *strategy;
    airdex_query *query; /* NULL when idle */
    const airdex_query *answered;
    adx_member *members;
    airdex_client **clients;
    adx_member *reference; /* the first heard for this answer; the query is in its space */
    adx_space space;
    uint32_t count, capacity;
    uint32_t tuned, chosen; /* members: where the radio is; where it goes next */
    uint32_t now, asked;
    airdex_wake wake;
    bool pacing; /* only the first station has been asked, for the start of its next cycle */
    bool ending;
    uint8_t gaps; /* answers with unknown boxes since all stations were surveyed */
    struct {
        double within_m;
        uint64_t reach;
        const adx_member *source; /* whose objects the part now asked must be near */
        bool eager, fetching;
    } join;
};

static inline adx_member *adx_member_of(const airdex_query *part)
{
    return (adx_member *)part->hooks;
}

static inline bool adx_member_usable(const adx_member *member)
{
    return member->surveyed && !member->silent && member->share.status != AIRDEX_WRONG_SPACE;
}

airdex_status adx_network_start(airdex_network *network, airdex_query *query, const adx_strategy *strategy,
                                uint32_t now);
/* The tick from which the radio could hear this member. */
uint32_t adx_network_reaches(const adx_member *member);
/* Asks a member's part about the query's region, or about what of it `admits` lets through. */
void adx_member_ask(adx_member *member, bool (*admits)(const airdex_query *part, const adx_box *box));
bool adx_admit_nothing(const airdex_query *part, const adx_box *box);

/* merge.c */
/* Adds a part's results to the query's, each object once. */
void adx_merge_results(adx_member *member);
void adx_boxes_subtract(adx_boxes *set, const adx_box *hole);

#endif
