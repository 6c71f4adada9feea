/* airdex-listen */
#ifndef ADX_LISTEN_H
#define ADX_LISTEN_H

#include "client_sdk/host/capture.h"
#include "client_sdk/host/json.h"
#include "client_sdk/host/question.h"
#include "client_sdk/host/receiver.h"
#include "host/points.h"

/* A coordinate that is not given is NaN. */
typedef struct {
    adx_question question;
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
    bool finished;
} adx_listener;

/* Exits on a wrong call. The joined channels are appended to `from`. */
adx_listen_options adx_listen_options_read(int argc, char **argv);
/* AIRDEX_ANY_SPACE if they give no position. */
airdex_space adx_listen_space(const adx_listen_options *options);

void adx_print_answer(adx_listener *listener, const airdex_query *query, const airdex_answer *answer);
void adx_print_inspection(const adx_listener *listener);

#endif
