/* The query layer's calls, for features and for several stations. docs/queries.md has its states.
 *
 * A query works in rounds. Each is one search of one edition, and ends in an answer. */
#ifndef ADX_QUERY_H
#define ADX_QUERY_H

#include "client_sdk/link/link.h"
#include "client_sdk/query/results.h"

/* What the caller asked for. */
typedef struct {
    uint8_t kind, space;
    bool follow;
    uint32_t k; /* 0 for a range query. */
    uint32_t record_room, deadline_ms;
    const struct adx_variant *variant; /* The query layer's own. */
    void (*answered)(void *context, airdex_query *query, const airdex_answer *answer);
    void (*locate)(void *context, uint32_t cycles, double *x, double *y);
    void *context;
    double x, y;
    union {
        double size_m;
        airdex_box box;
    };
} adx_query_settings;

/* What a round has found so far, and after it the answer. */
typedef struct {
    adx_results results;
    adx_boxes unknown;
    airdex_status status; /* Why there are unknown boxes or missing records, if there are any. */
    uint32_t cycle;       /* By the station's count. */
    uint32_t count;       /* Of the objects that a sink took. */
    uint32_t absent_categories;
    uint32_t awaited_records; /* Results that are pending. */
    int64_t time_ms;
} adx_findings;

/* A feature joins a query as a filter, as a sink, or as an adx_ranking, so a device links none that it does not call.
 * That struct is the first member of the feature's own state. */

/* Keeps only the objects in some categories. */
typedef struct {
    adx_categories categories;
    /* Pushes the dictionary's buckets in which to look for the categories of a new edition. */
    void (*open)(airdex_query *query);
    void (*read)(airdex_query *query, uint32_t address, const uint8_t *payload);

    /* The rest is the query layer's own. */
    const struct adx_filtering *filtering;
    uint64_t least_key; /* Smaller keys were settled by an earlier pass. */
} adx_filter;

/* Takes the objects in place of the results. All but `take` may be NULL. */
typedef struct {
    void (*open)(airdex_query *query);
    void (*take)(airdex_query *query, const adx_candidate *candidate);
    /* Offers `count` objects by their box alone. True if that is enough. */
    bool (*absorb)(airdex_query *query, const adx_box *box, uint32_t count);
    /* An entry's record is in, and the next one starts at `end`. True to use the entry again for that one. */
    bool (*recorded)(airdex_query *query, adx_entry *entry, uint32_t end);
    void (*close)(airdex_query *query);
    bool finds_hotspots;
} adx_sink;

/* The first address in `memory` that suits any type. `*size` loses what that skips. */
static inline void *adx_align(void *memory, size_t *size)
{
    size_t skipped = -(uintptr_t)memory % 8;
    *size -= ADX_MIN(skipped, *size);
    return (uint8_t *)memory + skipped;
}

/* ---- The parts of a client and of a query ---- */

adx_link *adx_client_link(const airdex_client *client);
bool adx_client_is_asked(const airdex_client *client);
/* Lets each query that is finished answer, and tells the link which slot the others need next. */
void adx_client_plan(airdex_client *client);

const adx_query_settings *adx_query_settings_of(const airdex_query *query);
adx_findings *adx_query_findings(const airdex_query *query);
adx_search *adx_query_search(const airdex_query *query);
adx_region *adx_query_region(const airdex_query *query);
/* The link of the client on which it was last asked; NULL if it never was. */
adx_link *adx_query_link(const airdex_query *query);
adx_filter *adx_query_filter(const airdex_query *query);
adx_sink *adx_query_sink(const airdex_query *query);
/* The state of the query's ranker, if the query has this ranker; otherwise NULL. */
void *adx_query_ranking(const airdex_query *query, const adx_ranker *ranker);
/* Likewise, but also NULL unless the result is one of the query's latest answer. */
const void *adx_result_ranking(const airdex_query *query, const adx_ranker *ranker, const airdex_result *result);

/* The query that a search belongs to. */
airdex_query *adx_search_query(const adx_search *search);
/* The search that a region belongs to. It must not be the region of an earlier answer. */
const adx_search *adx_region_search(const adx_region *region);

static inline adx_results *adx_search_results(const adx_search *search)
{
    return &adx_query_findings(adx_search_query(search))->results;
}

/* The state of the search's ranker, for that ranker's own calls. */
static inline void *adx_search_ranking(const adx_search *search)
{
    return (void *)search->region.ranking;
}

/* Whether a round is under way. It is not if the query must answer without one. */
bool adx_query_has_round(const airdex_query *query);
/* Whether it has been asked, and has neither given its last answer nor been cancelled. */
bool adx_query_is_asked(const airdex_query *query);
/* Whether the findings are an answer that may be read. */
bool adx_query_has_answer(const airdex_query *query);
/* Whether its round got as far as the search, so that the findings are about the edition. */
bool adx_query_has_searched(const airdex_query *query);
/* Whether its client is being ended, so that it must answer now. */
bool adx_query_is_ending(const airdex_query *query);

/* ---- Adding a feature, before the first ask ---- */

/* These take zeroed working memory for the feature's state, which begins with the struct named. They return NULL, and
 * say why, if there is too little or the feature does not go with those already added. */
adx_filter *adx_query_add_filter(airdex_query *query, size_t size, airdex_status *status);
adx_sink *adx_query_add_sink(airdex_query *query, size_t size, airdex_status *status);
void *adx_query_add_ranker(airdex_query *query, const adx_ranker *ranker, size_t size, airdex_status *status);
/* Whether a ranker could be added, with `more` bytes of working memory left for it to reserve. It changes nothing. */
airdex_status adx_query_check_ranker(const airdex_query *query, size_t more);
/* Puts a callback in place of the caller's `answered`, with the caller's context. */
void adx_query_redirect_answers(airdex_query *query,
                                void (*answered)(void *context, airdex_query *query, const airdex_answer *answer));
/* Takes more zeroed working memory; NULL if there is too little. */
void *adx_query_reserve(airdex_query *query, size_t size);
/* Likewise, but it is not zeroed, so that a host's pages stay untouched until they are used. */
void *adx_query_reserve_untouched(airdex_query *query, size_t size);
/* Lets a round begin only with a header that passes. It takes ADX_PACING_SIZE unless the query has a pace. */
enum { ADX_PACING_SIZE = 64 };
void adx_query_await_header(airdex_query *query, bool (*passes)(const adx_link *link));
size_t adx_query_spare_bytes(const airdex_query *query);
/* Makes a circle's radius larger. */
void adx_query_widen(airdex_query *query, double metres);
/* Lets each round share out the room for records between as many results as the channel's records leave room for. */
airdex_status adx_query_fit_room_to_records(airdex_query *query);

/* ---- The calls of the rankers for the nearest and for a range, on which other rankers build ---- */

/* Keeps a candidate that is within the region, by the key of its position. */
void adx_score_by_position(adx_search *search, const adx_candidate *candidate);
/* Lowers the reach to the k-th key among the results and the frontier's counts. */
void adx_threshold_at_kth(adx_search *search, bool is_mid_bucket);
/* Keeps the k results with the least keys, and makes the last one's key the reach. */
void adx_finish_at_kth(adx_search *search);

/* ---- Working on the findings ---- */

/* Offers a candidate whose key is within the reach to the results, or to the sink. Returns its entry if it is now among
 * the results and was not before. If the results are full, a query with a k turns its worst object away. */
adx_entry *adx_query_keep(airdex_query *query, const adx_candidate *candidate, uint64_t key);
/* Whether the caller wants this candidate left out. adx_query_keep asks that by itself. */
bool adx_query_leaves_out(airdex_query *query, const adx_candidate *candidate);
/* Drops the results whose keys are beyond the reach. */
void adx_query_drop_distant(airdex_query *query);
/* A threshold takes time in proportion to the results, and ties can make those many more than k. This says whether to
 * work it out after the bucket at hand, so that a round's time stays in proportion to its buckets. */
bool adx_query_threshold_is_due(const airdex_query *query);
/* Notes that the part of the box that is in the region may hold further results. */
void adx_query_add_unknown(airdex_query *query, const adx_box *box, airdex_status why);
/* Notes that all of the region may hold further results. */
void adx_query_all_unknown(airdex_query *query, airdex_status why);
/* Adds an entry whose record is awaited. There must be room. */
void adx_query_await_record(airdex_query *query, uint32_t index, const adx_entry *entry);
/* Gives an entry among the results the record that came with the candidate being offered. */
void adx_query_spell_record(airdex_query *query, const adx_candidate *candidate, adx_entry *entry);
void adx_query_drop_result(airdex_query *query, uint32_t index);
/* Sets the region anew, for where the client is in the last cycle in which the round's edition was heard. */
void adx_query_aim_again(airdex_query *query);
/* That cycle, by the station's count. */
uint32_t adx_query_last_cycle(const airdex_query *query);
/* The slots since it was asked, or for a later answer since the start of the round's cycle. */
uint32_t adx_query_latency(const airdex_query *query);
/* Describes an entry of `results`, which were heard over `link`. */
void adx_query_describe(const airdex_query *query, const adx_results *results, const adx_entry *entry,
                        const adx_link *link, airdex_result *result);
/* What a result was described from. */
const adx_entry *adx_result_entry(const airdex_result *result);
const airdex_client *adx_result_client(const airdex_result *result);
/* When the details that the client keeps of an object were true. False if it has none. */
bool adx_details_time(const airdex_client *client, const char *id, int64_t *true_ms);
/* When the time of the round at hand falls, on a moving format. */
adx_moment adx_query_answer_moment(const airdex_query *query);
airdex_box adx_box_real(const adx_space *space, const adx_box *box);

/* ---- Queries that go together ---- */

/* Asks a query again on its client, for a round that begins with the next cycle. */
void adx_query_ask_for_next_cycle(airdex_query *query);
/* Lets a continuous query that was cancelled after an answer go on, in the same cycle as `leader`. */
void adx_query_resume_with(airdex_query *query, const airdex_query *leader);

#endif
