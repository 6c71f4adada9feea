/* Several stations and one radio.
 *
 * Each answer begins with a survey, which hears the stations' headers. A strategy then asks parts of the query of
 * them, and is called again whenever all that it asked have answered. The network's own query searches nothing: it
 * holds the merged results, and its unknown boxes are what no station has resolved yet. */
#ifndef ADX_NETWORK_H
#define ADX_NETWORK_H

#include "client_sdk/query/merging.h"
#include "index_formats/search/annex.h"

/* One station. */
typedef struct {
    adx_hooks hooks; /* Its part's. */
    airdex_network *network;
    airdex_query *part; /* Its spare boxes are the share of space that it is asked about. */
    adx_filter *filter;
    airdex_answer share;
    adx_box cells[ADX_DIVISION_MAX]; /* Its coverage, and how much of each cell it knows. */
    uint8_t known[ADX_DIVISION_MAX];
    uint8_t cell_count;
    uint8_t asks;        /* For this answer, the survey apart. */
    uint8_t status;      /* Of its part's last answer. */
    bool is_divided;     /* The cells are from its coverage annex, and are not only its area. */
    uint32_t idle_ticks; /* How long it has been listened for in vain. */
    bool surveying, surveyed, silent;
    bool whole;    /* It is asked the whole query, and spares no other station anything. */
    bool unmerged; /* Its part holds an answer. */
    bool fetched;  /* In a join, its part was asked again for its records. */
} adx_member;

typedef struct {
    /* A survey has the member's header. True to make the survey a search of the whole query. */
    bool (*met)(adx_member *member);
    /* No part is busy. Asks more and returns true, or finishes the query's results and returns false. */
    bool (*step)(airdex_network *network);
} adx_strategy;

struct airdex_network {
    const adx_strategy *strategy;
    airdex_query *query; /* NULL when idle. */
    const airdex_query *answered;
    adx_member *members;
    airdex_client **clients;
    adx_member *reference; /* The first heard for this answer. The query is in its space. */
    adx_space space;
    uint64_t vain_ticks;  /* How long the radio has listened since any station was last heard, for this answer. */
    uint64_t pause_ticks; /* No station is heard, and the next answer waits for so long. */
    uint32_t switch_ticks, patience_ticks;
    uint32_t count, capacity;
    uint32_t tuned, chosen; /* Members: where the radio is, and where it goes next. */
    uint32_t now, asked;
    uint32_t record_bins; /* The room that the query has for records. */
    airdex_wake wake;
    uint8_t plan;
    uint8_t answers_with_gaps; /* Since all stations were surveyed. */
    uint8_t silent_answers;    /* In a row, for which no station was heard. */
    bool pacing;               /* Only the first station has been asked, for the start of its next cycle. */
    bool ending;
    struct {
        double within_m; /* Below 0 unless the query is a join. */
        uint64_t reach;
        const adx_member *source; /* The part now asked is for objects near this member's. */
        bool eager;               /* Records are heard together with positions, since an edition changed before. */
        bool fetching;
        bool lacks_record; /* A partner does. */
    } join;
};

static inline adx_member *adx_member_of(const airdex_query *part)
{
    return (adx_member *)adx_query_hooks(part);
}

static inline airdex_client *adx_member_client(const adx_member *member)
{
    return member->network->clients[member - member->network->members];
}

static inline adx_link *adx_member_link(const adx_member *member)
{
    return adx_client_link(adx_member_client(member));
}

static inline bool adx_member_usable(const adx_member *member)
{
    return member->surveyed && !member->silent && member->share.status != AIRDEX_WRONG_SPACE;
}

static inline bool adx_network_is_asked(const airdex_network *network)
{
    return network->query && adx_query_is_asked(network->query);
}

/* network.c */
airdex_status adx_network_start(airdex_network *network, airdex_query *query, const adx_strategy *strategy,
                                uint32_t now);
/* Goes as far towards an answer as it can without hearing anything. */
void adx_network_proceed(airdex_network *network);
void adx_network_begin_answer(airdex_network *network);
/* Asks a member's part about the query's region, or about what of it `admits` lets through. */
void adx_member_ask(adx_member *member, bool (*admits)(const airdex_query *part, const adx_box *box));
bool adx_admit_nothing(const airdex_query *part, const adx_box *box);

/* radio.c */
/* The tick from which the radio could hear this member. */
uint32_t adx_network_reaches(const adx_member *member);
/* Decides which station the radio goes to next, and when. */
void adx_network_choose(airdex_network *network);
/* An answer has been given. Returns whether the next waits, because no station is heard. */
bool adx_network_pauses(airdex_network *network, bool heard_any);

/* merge.c */
/* Adds a part's results to the query's, each object once. */
void adx_merge_results(adx_member *member);
void adx_boxes_subtract(adx_boxes *set, const adx_box *hole);

#endif
