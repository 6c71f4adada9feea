/* A query. It works in rounds: each is one search of one edition, and ends in an answer. */
#ifndef ADX_QUERY_H
#define ADX_QUERY_H

#include "client_sdk/query/client.h"
#include "client_sdk/query/results.h"

enum { ADX_WORK_MIN = 576 }; /* bytes of working memory */

typedef enum {
    ADX_WAITING,   /* for a header, or for the next cycle */
    ADX_PREPARING, /* hearing what changed, and the dictionary */
    ADX_SEARCHING,
} adx_phase;

/* How the edition being searched relates to that of the last answer. */
typedef enum { ADX_UNRELATED, ADX_SAME, ADX_NEXT } adx_relation;

/* Features hook in through these, so that a device links none that it does not call. Each is the first member of
 * the feature's state. */

typedef struct {
    adx_categories ids;
    void (*open)(airdex_query *query);
    void (*read)(airdex_query *query, uint32_t address, const uint8_t *payload);
    bool (*passes)(const airdex_query *query, const uint8_t *record, uint32_t size);
} adx_filter;

/* Takes objects in place of the results. All but `take` may be NULL. */
typedef struct {
    void (*open)(airdex_query *query);
    void (*take)(airdex_query *query, const adx_candidate *candidate);
    bool (*absorb)(airdex_query *query, const adx_box *box, uint32_t count);
    /* An entry's record is in, and `end` is where the next one starts. True to go on with the entry. */
    bool (*recorded)(airdex_query *query, adx_entry *entry, uint32_t end);
    void (*close)(airdex_query *query);
} adx_sink;

/* Shapes a query's region, and finishes its answer. Each may be NULL. */
typedef struct {
    void (*aim)(airdex_query *query);
    bool (*admits)(const airdex_query *query, const adx_box *box);
    /* Reads a bucket that `aim` pushed at the dictionary's level, for a query without a filter. */
    void (*read)(airdex_query *query, uint32_t address, const uint8_t *payload);
    void (*revise)(airdex_query *query);
    void (*answered)(airdex_query *query, airdex_answer *answer); /* in place of the caller's */
} adx_hooks;

struct airdex_query {
    adx_search search;  /* first, so that the searcher's calls can find the query */
    adx_region watched; /* what the last answer covered */
    double x, y;
    union {
        double size_m;
        airdex_box box;
    } shape;
    uint64_t asked; /* a tick */
    uint64_t floor; /* keys below it were settled by an earlier pass */
    uint64_t tie;   /* the least key of an object that was turned away */
    int64_t time_ms;
    void (*answered)(void *context, airdex_query *query, const airdex_answer *answer);
    void (*locate)(void *context, uint32_t cycles, double *x, double *y);
    void *context;
    airdex_client *client;
    airdex_client *const *sources; /* of a network's query: by station */
    airdex_query *next;
    adx_filter *filter;
    adx_sink *sink;
    adx_hooks *hooks;
    uint8_t *work; /* what is left of the working memory */
    size_t work_size;
    adx_results results, previous;
    adx_boxes unknown;
    adx_boxes stale; /* where the last answer no longer holds, or never did */
    uint32_t k, record_room, deadline_ms;
    uint32_t cycle, cycles; /* the round's, by the station's count and the client's */
    uint32_t known_until;   /* the last cycle in which its edition was heard */
    uint32_t want;          /* a slot */
    uint32_t pending, left; /* entries */
    uint32_t count, absent; /* for the answer */
    uint32_t tuning, guard, unindexed;
    uint8_t kind, space, phase, relation, runs, status;
    bool follow : 1;
    bool listed : 1;        /* among its client's queries */
    bool ending : 1;        /* its client is */
    bool answered_once : 1; /* `results` hold an answer */
    bool started : 1;       /* a round has begun since it was asked */
    bool from_start : 1;    /* the next round must begin with a cycle */
    bool fresh : 1;         /* asked from a callback, so it must not answer within the same call */
    bool awaits_record : 1;
    bool carrying : 1;      /* what the last answer covered is not searched again */
    bool ordinals_hold : 1; /* those of the results are this edition's */
    bool old_ordinals : 1;  /* and so are those of the previous results */
    bool cut : 1;           /* the reach was drawn in for want of room, not by proof */
    bool loose : 1;         /* the reach may be tightened */
    bool positions_only : 1;
    bool pinned : 1; /* a new edition ends it */
};

/* query.c */
/* Takes zeroed working memory; NULL if there is too little or the query has been asked. */
void *adx_query_reserve(airdex_query *query, size_t size);
/* Likewise for a feature's state, which counts the same on every machine. */
static inline void *adx_query_feature(airdex_query *query, size_t size)
{
    return adx_query_reserve(query, ADX_MAX(size, AIRDEX_FEATURE_SIZE));
}

/* Shares out the working memory, and forgets any earlier answer. */
void adx_query_reset(airdex_query *query, airdex_client *client);
void adx_query_enlist(airdex_query *query);
/* Makes the client want a new query's first bucket. It calls nobody back. */
void adx_query_plan_first(airdex_query *query);
/* Sets the region from the query's shape and position. */
void adx_query_aim(airdex_query *query, uint32_t cycles);
void adx_query_describe(const airdex_query *query, const adx_results *results, const adx_entry *entry,
                        const airdex_client *client, airdex_result *result);
airdex_box adx_box_real(const adx_space *space, const adx_box *box);

/* round.c */
void adx_round_hear(airdex_query *query, const uint8_t *payload, bool renewed, bool early);
/* The slot that the query wants, or ADX_NEVER if it should answer now. */
uint32_t adx_round_plan(airdex_query *query);
bool adx_round_is_over(const airdex_query *query);
void adx_round_close(airdex_query *query);

/* answer.c */
/* Orders the results, and cuts them and the unknown boxes to the final region. */
void adx_answer_settle(airdex_query *query);
airdex_answer adx_answer_of(const airdex_query *query);

/* gather.c: the searcher */
extern const adx_searcher adx_gatherer;
void adx_gather_unknown(airdex_query *query, const adx_box *box, airdex_status why);
/* Lowers the reach to the k-th key among these entries and the frontier's counts. */
void adx_gather_bound(airdex_query *query, const adx_results *results);
void adx_gather_drop(airdex_query *query, uint32_t index);

/* records.c */
/* Feeds a bucket to the entries that wait for it. If `charged`, it was heard for records alone. */
void adx_records_hear(airdex_query *query, uint32_t address, const uint8_t *payload, bool charged);
uint32_t adx_records_next(const airdex_query *query, uint32_t from);

/* monitor.c */
/* Makes the last answer the previous one, and asks the format what has changed since. */
void adx_monitor_open(airdex_query *query);
void adx_monitor_changed(airdex_query *query, const adx_box *box);
/* Starts the results and the reach from what still holds of the previous answer. */
void adx_monitor_carry(airdex_query *query);
bool adx_monitor_knows(const airdex_query *query, const adx_box *box);
/* Gives a new entry its record from the previous answer, if that is provably the same. */
void adx_monitor_reuse(airdex_query *query, const adx_candidate *candidate, adx_entry *entry);
/* Makes the next round start from scratch. */
static inline void adx_monitor_forget(airdex_query *query)
{
    query->answered_once = false;
}

/* Marks what entered and changed, and puts what left at the front of the previous results. */
void adx_monitor_compare(airdex_query *query);

#endif
