/* The insides of a client and a query. Only the query layer includes this. */
#ifndef ADX_QUERY_STATE_H
#define ADX_QUERY_STATE_H

#include "client_sdk/query/merging.h"

enum {
    ADX_WORK_MIN = 576,              /* Bytes of working memory. */
    ADX_UNHEARD_DEADLINE_MS = 30000, /* How long a snapshot waits by default for a channel that was never heard. */
};

/* The calls of the store of details, so that a device without one does not link it; see details.c. */
typedef struct {
    /* The details of an object that a query has kept go by in this cycle, from this byte of the body, unless it is
     * ADX_NEVER. */
    void (*announce)(airdex_query *query, const adx_entry *entry, uint32_t place);
    /* Wants the details of the results, and if `is_final` appends those kept to them. True if every result has its own.
     */
    bool (*review)(airdex_query *query, bool is_final);
    /* The next slot of this cycle that has wanted details, if that comes before `soonest`, and otherwise `soonest`. */
    uint32_t (*next_slot)(airdex_client *client, uint32_t soonest);
    void (*hear)(airdex_client *client, const adx_reception *reception, bool is_new_edition);
} adx_details;

struct airdex_client {
    airdex_query *queries;
    adx_details *details;    /* NULL if it keeps none. */
    bool is_ending;          /* airdex_client_end is under way: answer now, with what there is. */
    bool is_answering;       /* A callback is under way. */
    bool wants_only_records; /* No query needs the wanted slot for the index. */
    adx_link link;           /* The room for names follows. */
};

typedef enum {
    ADX_QUERY_IDLE,       /* It is not asked, and has no answer. */
    ADX_QUERY_ANSWERED,   /* It is not asked any more, and its last answer can be read. */
    ADX_QUERY_RESTING,    /* Its answer can be read, and its next round begins with the next cycle. */
    ADX_QUERY_ASKED,      /* Its first round begins at the next header. */
    ADX_QUERY_DEFERRED,   /* Its first round begins with the next cycle. */
    ADX_QUERY_RESTARTING, /* The edition changed under its round, which begins again at once. */
    ADX_QUERY_ABANDONED,  /* The edition changed while it was fetching, so it must answer with nothing. */
    ADX_QUERY_MERGING,    /* It collects what other queries find. */
    ADX_QUERY_PREPARING,  /* It hears what has changed, and the dictionary. */
    ADX_QUERY_SEARCHING,  /* It hears the index and the records. */
    ADX_QUERY_FETCHING,   /* It hears only the records of results that it found before. */
} adx_query_state;

typedef enum {
    ADX_ON_ASK,
    ADX_ON_DEFER,
    ADX_ON_OPEN,
    ADX_ON_PREPARED,
    ADX_ON_NEW_EDITION,
    ADX_ON_ANSWER,
    ADX_ON_STOP,
    ADX_ON_RESUME,
    ADX_ON_FETCH,
    ADX_ON_MERGE,
    ADX_QUERY_EVENTS,
} adx_query_event;

/* How the edition being searched relates to that of the last answer. */
typedef enum { ADX_UNRELATED, ADX_SAME, ADX_NEXT } adx_relation;

/* What a continuous query keeps from one answer to the next. */
typedef struct {
    adx_results previous;
    adx_boxes outdated; /* Where the last answer no longer holds, or never did. */
    uint32_t left;      /* So many of the previous results, at their front, are not in the answer. */
    adx_region watched; /* What the last answer covered. */
} adx_monitor;

/* The parts of a search that only a filter needs; see filtering.c. */
struct adx_filtering {
    /* The results are full, and an object that may yet be needed was turned away. */
    void (*turn_away)(airdex_query *query, const adx_entry *entry);
    /* An unverified entry has all of its record that it will get. Returns whether it stays. */
    bool (*judge)(airdex_query *query, adx_entry *entry, airdex_status why);
    /* Nothing is left to hear. True if the search must make another pass, farther out. */
    bool (*widen)(airdex_query *query);
    /* The round ends, so unverified entries become unknown. */
    void (*close)(airdex_query *query);
};

/* Leaves objects out before they take any room; see exclusion.c. */
typedef struct adx_sieve {
    bool (*leaves_out)(const struct adx_sieve *sieve, airdex_query *query, const adx_candidate *candidate);
} adx_sieve;

/* What only some queries need. airdex_query_init chooses it, so that where the options are constants, link-time
 * optimisation leaves the rest out of a firmware. */
struct adx_variant {
    /* Narrows the region to a range query's shape; NULL for a kNN query. */
    void (*shape)(const adx_query_settings *settings, adx_region *region);
    /* Gives the slot to hear in place of the one that the query wants; ADX_NEVER is to answer now. It may be NULL. */
    uint32_t (*limit)(airdex_query *query, uint32_t slot);
    /* Whether a round may begin with this cycle. It is NULL unless this is the first member of the state of pacing.c.
     */
    bool (*is_due)(airdex_query *query);
    bool (*passes)(const adx_link *link); /* NULL if a round may begin with any header. */
    const adx_sieve *sieve;               /* NULL if it leaves nothing out. */
    uint32_t at_ms;    /* How far past the cycle's time to answer for, or ADX_NEVER to leave that to the format. */
    uint32_t every_ms; /* How often a continuous query answers; 0 is in every cycle. */
};

/* Shares out the room of the results for records of this size; see room.c. */
typedef struct {
    void (*fit)(airdex_query *query, uint32_t stride);
} adx_room;

/* Small members come first, where a Cortex-M reaches them with short instructions. */
struct airdex_query {
    uint8_t state;
    uint8_t relation;
    uint8_t run_changes; /* The link's, when the round began. */

    bool is_merged;      /* It answers for several stations, and is on no client's list. */
    bool has_own_ranker; /* A feature has replaced the ranker for the nearest or for a range. */

    /* The round. */
    bool is_on_air;      /* The station has what the ranker needs. */
    bool just_asked;     /* It must not answer within the call in whose callback it was asked. */
    bool wants_record;   /* The slot that it last asked for is for a record. */
    bool leaves_records; /* It finds positions only, although it has room for records. */
    bool reach_limited;  /* The reach was drawn in for want of room, not by proof. */
    bool may_tighten;    /* Something was found that may lower the reach. */

    /* The monitor. */
    bool has_searched;         /* The findings are an answer that a later round can build on. */
    bool is_carrying;          /* What the last answer covered is not searched again. */
    bool ordinals_are_current; /* Those of the results are this edition's. */
    bool previous_are_current; /* So are those of the previous results. */

    airdex_client *client;
    adx_filter *filter;
    adx_sink *sink;
    adx_hooks *hooks; /* NULL unless it is a part. */
    union {
        airdex_query *next;            /* Among its client's. */
        airdex_client *const *sources; /* If `is_merged`: each station's client. */
    };

    uint32_t cycles;     /* The link's, when the round began. */
    uint32_t last_cycle; /* The station's last in which the round's edition was heard. */
    size_t work_size;    /* What is left of the working memory, which starts at the search's cache. */
    adx_findings found;
    adx_search search;
    adx_query_settings settings;
    adx_monitor monitor;
    adx_moment asked;

    uint64_t tie_key;                  /* The least key of an object that was turned away. */
    uint32_t tuning, guard, unindexed; /* Buckets; the last are those heard neither for the index nor as guard. */

    adx_room *room; /* NULL if the results have a fixed capacity. */
};

/* state.c */
void adx_query_on(airdex_query *query, adx_query_event event);

static inline bool adx_query_is_in_round(const airdex_query *query)
{
    return query->state >= ADX_QUERY_PREPARING;
}

static inline adx_link *adx_link_of(const airdex_query *query)
{
    return &query->client->link;
}

/* ask.c */
/* Cancels the query, shares out its working memory, and forgets any earlier answer. */
void adx_query_reset(airdex_query *query, airdex_client *client);
/* Shares the working memory out as the search's format needs it, and empties the cache. */
void adx_query_share_work(airdex_query *query);
/* Puts a query that is not asked on its client's list. */
void adx_query_enlist(airdex_query *query, adx_query_event event);
/* Makes the link want a new query's first bucket. It calls nobody back. */
void adx_query_plan_first(airdex_query *query);
void adx_settings_choose_variant(adx_query_settings *settings, bool is_nearest, bool follow);
/* Whether a query of this kind goes by a position, and this y is no latitude. */
bool adx_is_beyond_pole(airdex_kind kind, double y);
/* Sets the region from the settings and the client's position. */
void adx_query_aim(airdex_query *query, uint32_t cycles);
void *adx_query_add_feature(airdex_query *query, size_t size, bool suits, airdex_status *status);

/* round.c */
/* Gives the query the link's anchor. */
void adx_round_hear(airdex_query *query, const adx_reception *reception, bool is_new_edition);
/* Goes as far as it can without hearing anything. True if the search has just begun. */
bool adx_round_advance(airdex_query *query);
bool adx_round_suits_space(const airdex_query *query);
/* Makes the last answer the previous one, empties the findings, and stamps them with the link's cycle. */
void adx_round_clear(airdex_query *query, uint32_t stride);
/* Ends the round, and calls back with its answer. */
void adx_round_close(airdex_query *query);
/* Gives a continuous query that is between rounds an answer with AIRDEX_NO_SIGNAL. */
void adx_round_close_in_silence(airdex_query *query);

/* pacing.c: the query's own variant. It takes ADX_PACING_SIZE unless the query has one. */
struct adx_variant *adx_query_own_variant(airdex_query *query);

/* plan.c */
/* Whether a continuous query must now say that its channel is silent, since the next chance would be too late. */
bool adx_round_is_overdue(const airdex_query *query);
bool adx_misses_deadline(const airdex_query *query, uint32_t slot);
/* The `limit` of a plain snapshot. */
uint32_t adx_within_deadline(airdex_query *query, uint32_t slot);
/* The slot that the query wants, or ADX_NEVER if it should answer now. */
uint32_t adx_round_plan(airdex_query *query);

/* answer.c */

/* Lets the ranker finish the results, and clips the unknown boxes to the final region. */
void adx_query_settle(airdex_query *query);
void adx_answer_of(const airdex_query *query, airdex_answer *answer);

/* Whether it has a feature that excludes a ranker, a sink and several stations. */
static inline bool adx_query_has_main_feature(const airdex_query *query)
{
    return query->has_own_ranker || query->sink || query->hooks;
}

/* rankers.c */

extern const adx_ranking adx_ranking_of_nearest, adx_ranking_of_range;
/* Lowers the reach to the k-th key among these entries and the frontier's counts. */
void adx_bound_at_kth(airdex_query *query, const adx_results *results);

/* gather.c */

extern const adx_searcher adx_gatherer;
/* Notes that one position may hold a further result. */
void adx_gather_unknown_at(airdex_query *query, adx_point at, airdex_status why);
/* records.c */
/* Feeds a bucket to the entries that wait for it. If `charged`, it was heard for records alone. */
void adx_records_hear(airdex_query *query, uint32_t address, const uint8_t *payload, bool charged);
/* Ends the last whole field that was kept of a record with a NUL, and sets the entry's state and size. */
void adx_records_seal(const adx_results *results, adx_entry *entry);
uint32_t adx_records_next(const airdex_query *query, uint32_t from);

/* monitor.c */
adx_relation adx_monitor_relation(const airdex_query *query);
/* Makes the last answer the previous one. */
void adx_monitor_turn_over(airdex_query *query);
/* Asks the format what has changed since the previous answer. */
void adx_monitor_open(airdex_query *query);
void adx_monitor_changed(airdex_query *query, const adx_box *box);
/* Starts the results and the reach from what still holds of the previous answer. */
void adx_monitor_carry(airdex_query *query);
/* Whether the previous answer has every object in the box that is now wanted. */
bool adx_monitor_knows(const airdex_query *query, const adx_box *box);
/* Gives a new entry its record from the previous answer, if that is provably the same. */
void adx_monitor_reuse(airdex_query *query, const adx_candidate *candidate, adx_entry *entry);

/* changes.c */
/* Marks what entered and changed, and puts what left at the front of the previous results. */
void adx_changes_mark(airdex_query *query);

#endif
