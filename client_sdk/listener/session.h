/* The SDK's objects, set up to answer a query as the programs' options give it. */
#ifndef ADX_SESSION_H
#define ADX_SESSION_H

#include "client_sdk/listener/query_spec.h"

/* Who asks it, with what. */
typedef struct {
    airdex_client_options client;
    airdex_query_options query; /* its position, space, room, callbacks and `follow` */
    double to_x, to_y;
    uint32_t stations, switch_ticks, patience_ticks;
    size_t work, names;
    bool position_is_current;     /* As in airdex_alarm. */
    uint32_t details;             /* Room for those of so many objects, for one station. */
    airdex_client *shared_client; /* If it is not NULL, the query is one more on another session's only client. */
    bool (*leaves_out)(void *context, const airdex_query *query,
                       const airdex_result *result); /* As in airdex_exclusion. */
} adx_session_options;

/* A zeroed one is closed. Opening it again uses its memory again. */
typedef struct adx_session {
    airdex_client *clients[AIRDEX_STATIONS_MAX];
    airdex_query *legs[AIRDEX_LEGS_MAX]; /* the first is the query that answers */
    airdex_network *network;
    uint32_t client_count, leg_count;
    double within_m;
    double to_x, to_y;
    airdex_approach approach; /* A `locate` may change its speed and course. For other kinds, `ahead_s` is below 0. */
    bool position_is_current;
    airdex_exclusion exclusion;
    airdex_past past;
    adx_buffer fixes; /* The past's. */
    uint8_t *memory;
    size_t size;
} adx_session;

/* The query must have been parsed. Room that the machine will not give is halved until it does. */
void adx_session_open(adx_session *session, const adx_query_spec *query_spec, const adx_session_options *setup);
void adx_session_close(adx_session *session);
/* For a receiver on mains power: a silent channel is listened for without a doze. */
void adx_session_keep_searching(adx_session *session, uint32_t now);
/* Adds to the client's own track, for a query of the past. Call it in `locate`, or before asking. */
void adx_session_note_fix(adx_session *session, airdex_fix fix);
void adx_session_ask(adx_session *session, uint32_t now);
bool adx_session_next(const adx_session *session, airdex_wake *wake, uint32_t *station);
/* With no size, nothing came. */
airdex_status adx_session_hear(adx_session *session, const uint8_t *bucket, size_t size, uint32_t now);
void adx_session_end(adx_session *session);

#endif
