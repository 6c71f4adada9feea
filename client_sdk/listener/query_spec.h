/* A query as the options of airdex-listen and airdex-sim give it, and the SDK's objects set up to answer it. */
#ifndef ADX_QUERY_SPEC_H
#define ADX_QUERY_SPEC_H

#include "airdex.h"
#include "platform/cli/options.h"

/* A real below 0 is not set. */
typedef struct {
    const char *bbox, *category, *trip;
    double radius_m, window_m, cell_m, ahead_s, speed_m_s, within_m, deadline_s, every_s, at_s;
    double approach_m, own_speed_m_s, own_course, past_s, lifetime_s, travel_speed_m_s, likely;
    uint32_t knn, hotspots, plan, switch_slots, budget, overview;
    bool count, wait_details, timeline;
} adx_query_spec;

extern const adx_option adx_query_spec_option_table[];
/* More of the same struct. */
extern const adx_option adx_question_option_table[];
extern const adx_query_spec adx_query_spec_defaults;

typedef enum { ADX_PLAIN, ADX_APPROACH, ADX_PAST, ADX_RELEVANCE, ADX_LIKELY, ADX_OVERVIEW } adx_question;

adx_question adx_question_of(const adx_query_spec *query_spec);
/* The option that asks it; NULL for a plain query. */
const char *adx_question_option(const adx_query_spec *query_spec);
/* The station's options that it needs, such as "--index motion and --trail". */
const char *adx_question_needs(const adx_query_spec *query_spec);
/* What is contradictory about it, or NULL. */
const char *adx_question_contradiction(const adx_query_spec *query_spec, uint32_t stations);

static inline unsigned adx_query_spec_regions(const adx_query_spec *query_spec)
{
    return (unsigned)((query_spec->radius_m >= 0) + (query_spec->window_m >= 0) + (query_spec->bbox != NULL) +
                      (query_spec->approach_m >= 0));
}

static inline bool adx_query_spec_seeks_likely_nearest(const adx_query_spec *query_spec)
{
    return query_spec->likely >= 0 && adx_query_spec_regions(query_spec) == 0;
}

bool adx_query_spec_check(const adx_query_spec *query_spec, uint32_t stations, adx_fault *fault);

static inline bool adx_query_spec_joins(const adx_query_spec *query_spec)
{
    return query_spec->within_m >= 0;
}

static inline bool adx_query_spec_has_position(const adx_query_spec *query_spec)
{
    return query_spec->knn || query_spec->trip || query_spec->radius_m >= 0 || query_spec->window_m >= 0 ||
           query_spec->approach_m >= 0 || adx_query_spec_seeks_likely_nearest(query_spec);
}

static inline bool adx_query_spec_is_paced(const adx_query_spec *query_spec)
{
    return query_spec->every_s >= 0 || query_spec->at_s >= 0 || query_spec->budget > 0 || query_spec->wait_details;
}

/* The option, if there is one, that only an index with velocities can answer. */
static inline const char *adx_query_spec_needs_motion(const adx_query_spec *query_spec)
{
    if (query_spec->overview == 0 && adx_question_option(query_spec))
        return adx_question_option(query_spec);
    if (query_spec->at_s >= 0)
        return "--at";
    return query_spec->wait_details ? "--wait-details" : NULL;
}

/* Checks the options that are for a continuous query only, or for a snapshot only. */
bool adx_query_spec_check_follow(const adx_query_spec *query_spec, bool follow, adx_fault *fault);

/* Who asks it, with what. */
typedef struct {
    airdex_client_options client;
    airdex_query_options query; /* its position, space, room, callbacks and `follow` */
    double to_x, to_y;
    uint32_t stations, switch_ticks, patience_ticks;
    size_t work, names;
    uint32_t details; /* Room for those of so many objects, for one station. */
} adx_session_options;

/* A zeroed one is closed. Opening it again uses its memory again. */
typedef struct {
    airdex_client *clients[AIRDEX_STATIONS_MAX];
    airdex_query *legs[AIRDEX_LEGS_MAX]; /* the first is the query that answers */
    airdex_network *network;
    uint32_t client_count, leg_count;
    double within_m;
    airdex_approach approach; /* A `locate` may change its speed and course. */
    airdex_past past;
    adx_buffer fixes; /* The past's. */
    uint8_t *memory;
    size_t size;
} adx_session;

/* The question must have been checked. Room that the machine will not give is halved until it does. */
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
