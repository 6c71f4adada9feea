/* The query layer's calls for an answer from several stations.
 *
 * A part is a snapshot that is asked on one station's client. The merged query searches nothing. It holds what the
 * parts found, and is the one that answers. */
#ifndef ADX_MERGING_H
#define ADX_MERGING_H

#include "client_sdk/query/query.h"

/* How a part is steered. It is the first member of the state of the part's station. Each call may be NULL. */
typedef struct adx_hooks {
    /* The region has been set for a round, and may be changed. */
    void (*aim)(airdex_query *query);
    /* False if nothing in the box is wanted, although it meets the region. */
    bool (*admits)(const airdex_query *query, const adx_box *box);
    /* Reads a bucket that `aim` pushed at the dictionary's level, for a part without a filter. */
    void (*read)(airdex_query *query, uint32_t address, const uint8_t *payload);
    /* It is called in place of the caller's `answered`. */
    void (*answered)(airdex_query *query, airdex_answer *answer);
} adx_hooks;

adx_hooks *adx_query_hooks(const airdex_query *query);

/* Makes a query a part, whose region its hooks set. False if it has a feature that a part cannot have, or no room. */
bool adx_part_init(airdex_query *part, adx_hooks *hooks);

typedef struct {
    airdex_client *client;
    adx_filter *filter;
    uint32_t k, deadline_ms;
    uint32_t tick;  /* From then on the radio could hear the station. */
    uint32_t began; /* The tick from which a deadline that the caller set counts. */
} adx_part_request;

void adx_part_ask(airdex_query *part, const adx_part_request *request);
/* Makes a part that has just been asked wait for the next cycle. It calls nobody back. */
void adx_part_defer(airdex_query *part);
/* These two are for the `aim` hook. */
void adx_part_set_filter(airdex_query *part, adx_filter *filter);
void adx_part_leave_records(airdex_query *part, bool leave);
/* Asks a part that left its records to hear those of the results that it now has. False if there are none to hear. If
 * the edition changes first, it answers without having searched. */
bool adx_part_fetch_records(airdex_query *part, uint32_t tick);
/* Tells a client that the radio is elsewhere until `tick`. If that costs it a slot, a default deadline starts again. */
void adx_client_keep_waiting(airdex_client *client, uint32_t tick);

/* A set of boxes that the query layer uses neither in a part nor in a merged query. Asking a part empties it. */
adx_boxes *adx_query_spare_boxes(const airdex_query *query);

/* Asks a merged query, whose results' `station` indexes `clients`. False if it has a feature, or no room. */
bool adx_merged_ask(airdex_query *query, airdex_client *const *clients);
/* Starts an answer, in the space and at the cycle of `client`. The region refers to `space`, where that space is
 * copied. Returns how many bytes the results have for records, which lie end to end. */
uint32_t adx_merged_open(airdex_query *query, airdex_client *client, adx_space *space);
/* Settles the findings, and gives their answer. The caller fills in its cost, and delivers it. */
airdex_answer adx_merged_close(airdex_query *query, bool is_last);

#endif
