/* airdex-listen */
#ifndef ADX_LISTEN_H
#define ADX_LISTEN_H

#include "client_sdk/listener/capture.h"
#include "client_sdk/listener/json.h"
#include "client_sdk/listener/query_spec.h"
#include "client_sdk/listener/receiver.h"
#include "platform/io/points.h"

enum {
    ADX_TICK_NS = 1000, /* The client's clock on a live channel counts microseconds. */
};

/* A coordinate that is not given is NaN. */
typedef struct {
    adx_query_spec query_spec;
    adx_list from, join;
    const char *track, *key, *interface;
    double lon, lat, x, y, to_lon, to_lat, to_x, to_y;
    double timeout_s, jitter_ms;
    uint32_t answers, start, bucket;
    bool follow, json, trace, inspect;
} adx_listen_options;

typedef struct {
    const char *source;
    adx_capture *capture;
    adx_receiver receiver;
    adx_buffer heard; /* since the last answer, each a uint64_t */
    bool ended, warned;
    bool silent;
} adx_channel;

typedef struct {
    adx_listen_options options;
    adx_channel channels[AIRDEX_STATIONS_MAX];
    uint32_t count;
    bool live;
    adx_seal seal;
    adx_points track;
    adx_session session;
    adx_json_style style;
    const char *names[AIRDEX_STATIONS_MAX];
    uint32_t answers, warned_of;
    uint64_t shown; /* a digest of what the table last showed */
    bool finished;  /* No further answer is wanted. */
    bool failed;    /* It is finished for the reason in `fault`. */
    adx_fault fault;
} adx_listener;

/* The joined channels are appended to `from`. */
bool adx_listen_options_read(int argc, char **argv, adx_listen_options *read, adx_fault *fault);
/* AIRDEX_ANY_SPACE if they give no position. */
airdex_space adx_listen_space(const adx_listen_options *options);

/* The query's callback, whose context is the listener. It prints the answer, or fails if the query does not suit the
 * channel. */
void adx_listener_answered(void *context, airdex_query *query, const airdex_answer *answer);

/* These hear until the listener is finished, a stop is asked for, or the captures end. */
bool adx_hear_captures(adx_listener *listener, adx_fault *fault);
bool adx_hear_live(adx_listener *listener, adx_fault *fault);

void adx_print_answer(adx_listener *listener, const airdex_query *query, const airdex_answer *answer);
void adx_print_inspection(const adx_listener *listener);

#endif
